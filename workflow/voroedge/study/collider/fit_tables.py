"""How often the fit's intervals hold the truth, and how often it sees a false signal."""

import numpy as np
import pandas as pd

from voroedge.inference.fitting.intervals import LEVELS
from voroedge.inference.verdict import POOR_FIT


def coverage_table(fits: pd.DataFrame) -> pd.DataFrame:
    """Over the small samples that gave masses. An open end holds all that lies beyond."""
    small = fits[fits["case"].str.startswith("small")]
    rows = []
    for quantity, all_of_it in small.groupby("quantity", sort=False):
        one = all_of_it.dropna(subset="value")
        row = {"quantity": quantity, "samples": len(all_of_it), "with_masses": len(one)}
        for level in LEVELS:
            low, high = one[f"low_{level}"], one[f"high_{level}"].fillna(np.inf)
            row[f"covered_{level}"] = one["truth"].between(low, high).mean()
        row["open_95"] = one["high_95"].isna().mean()
        row["median_half_width"] = ((one["high_68"].fillna(np.inf) - one["low_68"]) / 2).median()
        row["median_miss"] = (one["value"] - one["truth"]).abs().median()
        row["median_miss_of_endpoints"] = (one["endpoint_fit"] - one["truth"]).abs().median()
        rows.append(row)
    return pd.DataFrame(rows)


def false_signal_table(fits: pd.DataFrame) -> pd.DataFrame:
    nulls = fits[(fits["case"] == "no signal") & (fits["quantity"] == "m1")]
    flags = nulls.assign(low=nulls["p_value"] < 0.05, poor=nulls["goodness_of_fit"] < POOR_FIT)
    table = flags.groupby("sample", sort=False).agg(
        samples=("number", "size"),
        events=("events", "first"),
        overlap=("overlap", "first"),
        with_masses=("value", "count"),
        below_5_percent=("low", "sum"),
        poor_fits=("poor", "sum"),
        least_p_value=("p_value", "min"),
    )
    return table.reset_index()

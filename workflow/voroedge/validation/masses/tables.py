"""How often the fit's intervals hold the truth, and how often it sees a false signal."""

import numpy as np
import pandas as pd

from voroedge.questions.masses.result import UNDECIDED
from voroedge.stats.goodness import POOR_FIT
from voroedge.stats.intervals import LEVELS


def coverage_table(fits: pd.DataFrame) -> pd.DataFrame:
    """Of the small samples."""
    return _coverage(fits[fits["case"].str.startswith("small")])


def series_tables(fits: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The small samples count as one more series."""
    fits = fits.assign(series=fits["case"].str.replace("small with ttbar", "small"))
    coverage = fits.groupby("series", sort=False)[fits.columns].apply(_coverage)
    return {
        "verdicts": _verdicts(fits),
        "coverage": coverage.reset_index(level=0),
        "misses": _misses(fits),
    }


def _verdicts(fits: pd.DataFrame) -> pd.DataFrame:
    fits = fits[fits["quantity"] == "m1"]
    is_true, is_undecided = (fits["topology"] == one for one in (fits["true_topology"], UNDECIDED))
    flags = {
        "samples": True,
        "with_masses": fits["value"].notna(),
        "true_topology": is_true,
        "undecided": is_undecided,
        "wrong_topology": ~is_true & ~is_undecided,
        "goodness_below_0.6": fits["goodness_of_fit"] < 0.6,
        "rejected": fits["goodness_of_fit"] < POOR_FIT,
        "not_converged": ~fits["converged"],
    }
    return pd.DataFrame(flags).groupby(fits["series"], sort=False).sum().reset_index()


def _misses(fits: pd.DataFrame) -> pd.DataFrame:
    """The mean miss in units of the error, which is that of the 68% interval towards the truth."""
    fits = fits.dropna(subset=["value", "truth"])
    large = fits[fits["series"].str.endswith("_2000")]
    fits = pd.concat([fits, large.assign(series="all_2000")])
    miss = fits["value"] - fits["truth"]
    error = (fits["value"] - fits["low_68"].where(miss > 0, fits["high_68"].fillna(np.inf))).abs()
    table = fits.assign(pull=miss / error).groupby(["series", "quantity"], sort=False)
    columns = {"samples": ("pull", "size"), "pull": ("pull", "mean"), "error": ("pull", "sem")}
    return table.agg(spectra=("sample", "nunique"), **columns).reset_index()


def _coverage(fits: pd.DataFrame) -> pd.DataFrame:
    """Over the samples that gave a value. An open end holds all that lies beyond."""
    rows = []
    for quantity, all_of_it in fits.dropna(subset="truth").groupby("quantity", sort=False):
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


def point_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The misses are those of the experiments that gave masses."""
    miss = rows["value"] - rows["true"]
    covered = (miss.abs() < rows["error"]).astype(float).where(rows["error"].notna())
    rows = rows.assign(miss=miss, size=miss.abs(), covered=covered)
    keys = ["group", "sample", "rho", "detector", "method", "mass", "true"]
    table = rows.groupby(keys, sort=False).agg(
        experiments=("miss", "size"),
        found=("miss", "count"),
        bias=("miss", "mean"),
        bias_error=("miss", "sem"),
        rms_miss=("miss", lambda misses: np.sqrt((misses**2).mean())),
        median_miss=("size", "median"),
        quoted_error=("error", "mean"),
        coverage=("covered", "mean"),
        warned=("warned", "mean"),
        least_gain=("gain", "min"),
        most_gain=("gain", "max"),
        least_p_value=("p_value", "min"),
    )
    return table.reset_index()

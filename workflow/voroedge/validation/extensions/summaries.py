"""From the pseudo-experiments' rows to the four tables."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from voroedge.kinematics.detector import Detector
from voroedge.validation.extensions.baseline_scans import RIVALS

LEVEL, FIRM_LEVEL = 0.05, 0.01


def tagger_table(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[["group", "sample", "rho", "detector", "tagger", "gini", "error", "experiments"]]


def significance_table(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(
        rejected=rows["p_value"] < LEVEL,
        firmly_rejected=rows["p_value"] < FIRM_LEVEL,
        refused=rows["p_value"].isna(),
        z_extrapolated=rows["z_extrapolated"].fillna(rows["z"]),
    )
    table = rows.groupby(["group", "sample", "rho", "detector", "against"], sort=False).agg(
        experiments=("z", "size"),
        share_below_5_percent=("rejected", "mean"),
        median_z=("z", "median"),
        bounds=("is_bound", "sum"),
        median_z_extrapolated=("z_extrapolated", "median"),
        share_below_1_percent=("firmly_rejected", "mean"),
        refusals=("refused", "sum"),
        overlap=("overlap", "first"),
        **{f"median_{name}": (name, "median") for name in RIVALS},
    )
    return table.reset_index()


def mass_table(rows: pd.DataFrame) -> pd.DataFrame:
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


def detector_table(
    tables: Mapping[str, pd.DataFrame], detectors: Mapping[str, Any]
) -> pd.DataFrame:
    """The other three tables' detector rows side by side, with the heaviest mass alone."""
    keys = ["sample", "rho", "detector"]
    taggers, tests, masses = (
        tables[name][tables[name]["group"] == "detector"].set_index(keys)
        for name in ("taggers", "significance", "masses")
    )
    of_masses = ["found", "bias", "rms_miss", "quoted_error", "warned"]
    parts = [
        tests[["experiments", "median_z", "bounds", "median_z_extrapolated"]],
        masses[masses["mass"] == 1][of_masses],
    ]
    for name, rows in taggers.groupby("tagger"):
        parts.append(rows[["gini", "error"]].add_prefix(f"{name}_"))
    table = pd.concat(parts, axis=1).reset_index()
    effects = pd.DataFrame([asdict(Detector(**detectors[name])) for name in table["detector"]])
    return pd.concat([table[keys], effects, table.drop(columns=keys)], axis=1)

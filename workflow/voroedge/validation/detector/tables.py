"""The selection at each level, and the methods behind each detector side by side."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from voroedge.kinematics.detector import Detector
from voroedge.validation.masses.tables import coverage_table
from voroedge.validation.trials import labelled


def cut_flow_table(
    selections: Iterable[pd.DataFrame], cross_sections: Mapping[str, float]
) -> pd.DataFrame:
    """The events left after each step, with their share and their cross section."""
    table = pd.concat(map(_cut_flow, selections), ignore_index=True)
    return table.assign(cross_section_pb=table["share"] * table["sample"].map(cross_sections))


def _cut_flow(rows: pd.DataFrame) -> pd.DataFrame:
    events = pd.Series(rows.attrs["cut_flow"]).drop("rows")
    share = events / (read := events.iloc[0])
    error = np.sqrt(share * (1 - share) / read)
    table = pd.DataFrame({"step": events.index, "events": events, "share": share, "error": error})
    return labelled(table, sample=rows.attrs["sample"], level=rows.attrs["level"])


def detector_tables(
    selections: Iterable[pd.DataFrame], scores: pd.DataFrame, fits: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    selection = pd.DataFrame(map(_selection, selections))
    coverage = [
        labelled(coverage_table(own), detector=name)
        for name, own in fits.groupby("detector", sort=False)
    ]
    gini = scores.drop(columns=["level", "is_main"])
    return {"selection": selection, "gini": gini, "fits": fits, "coverage": pd.concat(coverage)}


def _selection(rows: pd.DataFrame) -> dict[str, Any]:
    read, *_, selected, _ = rows.attrs["cut_flow"].values()
    share = selected / read
    row = {key: rows.attrs[key] for key in ("detector", "sample")}
    row |= {"events": read, "selected": selected, "share": share}
    return row | {"error": np.sqrt(share * (1 - share) / read)}


def resolution_table(
    tables: Mapping[str, pd.DataFrame], detectors: Mapping[str, Any]
) -> pd.DataFrame:
    """The rows of idealised points behind a detector side by side, with the heaviest mass alone."""
    keys = ["sample", "rho", "detector"]
    taggers, tests, masses = (
        tables[name][tables[name]["group"] == "detector"].set_index(keys)
        for name in ("taggers", "significance", "masses")
    )
    of_masses = ["found", "bias", "rms_miss", "quoted_error", "warned"]
    parts = [
        tests[["experiments", "median_z", "bounds"]],
        masses[masses["mass"] == 1][of_masses],
    ]
    for name, rows in taggers.groupby("tagger"):
        parts.append(rows[["gini", "error"]].add_prefix(f"{name}_"))
    table = pd.concat(parts, axis=1).reset_index()
    effects = pd.DataFrame([asdict(Detector(**detectors[name])) for name in table["detector"]])
    return pd.concat([table[keys], effects, table.drop(columns=keys)], axis=1)

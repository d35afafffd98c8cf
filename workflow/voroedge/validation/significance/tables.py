"""From each sample's significance to the medians, and to how often a p-value is small."""

import pandas as pd

from voroedge.validation.significance.baselines import RIVALS

_RIVALS = [f"median_{name}" for name in RIVALS]
# A median is of the samples that have a z.
_COLUMNS = {
    **dict.fromkeys(["samples", "experiments"], ("z", "size")),
    **dict.fromkeys(["refusals", "without_z"], ("is_refused", "sum")),
    **{f"median_{name}": (name, "median") for name in ("z", *RIVALS)},
    **{f"below_{one}_percent": (f"below_{one}", "sum") for one in (5, 1)},
    **{f"share_below_{one}_percent": (f"below_{one}", "mean") for one in (5, 1)},
    **{name: (name, "first") for name in ("overlap", "copies")},
    "bounds": ("is_bound", "sum"),
    "share_with_tags": ("has_tags", "mean"),
}


def point_table(rows: pd.DataFrame) -> pd.DataFrame:
    columns = ["experiments", "share_below_5_percent", "median_z", "bounds"]
    columns += ["share_below_1_percent", "refusals", "overlap", *_RIVALS]
    return _table(rows, ["group", "sample", "rho", "detector", "against"], columns)


def event_table(rows: pd.DataFrame) -> pd.DataFrame:
    columns = ["samples", "overlap", "share_below_5_percent", "share_below_1_percent"]
    columns += ["share_with_tags", "median_z", *_RIVALS]
    return _table(rows, ["sample", "signal_events", "ttbar_events", "z_jets_events"], columns)


def false_alarm_table(rows: pd.DataFrame) -> pd.DataFrame:
    columns = ["samples", "without_z", "below_5_percent", "below_1_percent", "median_z"]
    return _table(rows, ["region", "events"], [*columns, "overlap", "copies"])


def _table(rows: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
    p = rows["p_value"]
    rows = rows.assign(below_5=p < 0.05, below_1=p < 0.01, is_refused=rows["z"].isna())
    return (
        rows.groupby(keys, sort=False).agg(**{one: _COLUMNS[one] for one in columns}).reset_index()
    )

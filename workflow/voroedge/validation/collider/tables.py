"""The tables of the target `collider`, from the pieces of each sample and level."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from voroedge.validation.collider.fit_tables import coverage_table


def gini_table(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.loc[scores["is_main"], ["spectrum", "level", "tagger", "gini", "error"]]


def scan_table(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.drop(columns="is_main")


def cut_flow_table(
    pools: Iterable[pd.DataFrame], cross_sections: Mapping[str, float]
) -> pd.DataFrame:
    """The events left after each step, with their share and their cross section."""
    parts = []
    for pool in pools:
        flow = {step: count for step, count in pool.attrs["cut_flow"].items() if step != "rows"}
        events = np.array(list(flow.values()))
        share = events / events[0]
        part = {"sample": pool.attrs["sample"], "level": pool.attrs["level"], "step": list(flow)}
        part |= {
            "events": events,
            "share": share,
            "error": np.sqrt(share * (1 - share) / events[0]),
        }
        part["cross_section_pb"] = share * cross_sections[pool.attrs["sample"]]
        parts.append(pd.DataFrame(part))
    return pd.concat(parts, ignore_index=True)


def detector_tables(
    pools: Iterable[pd.DataFrame], scores: pd.DataFrame, fits: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    selection = pd.DataFrame(map(_selection, pools))
    coverage = [
        labelled(coverage_table(own), detector=name)
        for name, own in fits.groupby("detector", sort=False)
    ]
    gini = scores.drop(columns=["level", "is_main"])
    return {"selection": selection, "gini": gini, "fits": fits, "coverage": pd.concat(coverage)}


def _selection(pool: pd.DataFrame) -> dict[str, Any]:
    read, *_, selected, _ = pool.attrs["cut_flow"].values()
    share = selected / read
    row = {key: pool.attrs[key] for key in ("detector", "sample")}
    row |= {"events": read, "selected": selected, "share": share}
    return row | {"error": np.sqrt(share * (1 - share) / read)}


def labelled(table: pd.DataFrame, **labels: str) -> pd.DataFrame:
    first = [name for name in ("detector", "spectrum", "level") if name in labels]
    return table.assign(**labels)[[*first, *table]]

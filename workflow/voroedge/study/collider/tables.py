"""The tables of the target `collider`, from the pieces of each sample and level."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd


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


def labelled(table: pd.DataFrame, spectrum: str, level: str) -> pd.DataFrame:
    return table.assign(spectrum=spectrum, level=level)[["spectrum", "level", *table]]

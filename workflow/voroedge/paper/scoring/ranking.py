"""Ranking the bins of the (relative_volume, rsd) plane by their ratio of edge to bulk cells."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats
from voroedge.paper.scoring.counts import Tally, counted
from voroedge.tagging.ranked_bins import Plane, plane_of

_RANKS = ["rank", "rank_even", "rank_odd"]


def count_plane(batches: Iterable[pd.DataFrame], plane: Plane) -> pd.DataFrame:
    tally = Tally()
    for cells in counted(batches):
        tally.add(cells, plane.bin_of(cells))
    counts = tally.table()
    counts.attrs["plane"] = asdict(plane)
    return counts


def log_ratio(edge: Floats, bulk: Floats) -> Floats:
    """log(edge / bulk). Pure bins take the extreme values of the mixed ones; empty bins are NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.log(edge / bulk)
    mixed = ratio[np.isfinite(ratio)]
    return np.asarray(np.clip(ratio, mixed.min(), mixed.max()) if len(mixed) else ratio)


def _ranked(counts: pd.DataFrame, bins: pd.Index) -> pd.DataFrame:
    """1 for the highest ratio. Ties share their mean rank, and empty bins tie for the last."""
    table = counts.groupby("bin")[["edge", "bulk"]].sum().reindex(bins, fill_value=0)
    table["log_s_over_b"] = log_ratio(*table.to_numpy().T)
    return table.assign(rank=table["log_s_over_b"].rank(ascending=False, na_option="bottom"))


def rank_bins(counts: pd.DataFrame) -> pd.DataFrame:
    """A row for each bin: its `rank` from all experiments, and from the even or the odd alone."""
    ranking = plane_of(counts).centres()
    ranking = ranking.join(_ranked(counts, ranking.index))
    for parity, name in enumerate(_RANKS[1:]):
        ranking[name] = _ranked(counts[counts["group"] % 2 == parity], ranking.index)["rank"]
    ranking.attrs = counts.attrs
    return ranking


def average_rankings(rankings: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Each bin's mean rank over several values of rho, with their summed counts."""
    averaged = rankings[0].drop(columns="log_s_over_b")
    averaged[["edge", "bulk"]] = sum(ranking[["edge", "bulk"]] for ranking in rankings)
    averaged[_RANKS] = sum(ranking[_RANKS] for ranking in rankings) / len(rankings)
    return averaged

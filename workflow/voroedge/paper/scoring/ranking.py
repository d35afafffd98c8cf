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


def ranks(ratio: Floats) -> Floats:
    """1 for the highest ratio. Ties share their mean rank, and empty bins tie for the last."""
    empty = np.isnan(ratio)
    rank = pd.Series(-ratio).rank().to_numpy()
    return np.asarray(np.where(empty, len(ratio) - (empty.sum() - 1) / 2, rank))


def rank_bins(counts: pd.DataFrame) -> pd.DataFrame:
    """A row for each bin: its `rank` from all experiments, and from the even or the odd alone."""
    plane = plane_of(counts)

    def pooled(rows: pd.DataFrame) -> list[Floats]:
        sums = (np.bincount(rows["bin"], rows[kind], plane.bins**2) for kind in ("edge", "bulk"))
        return [total.astype(np.float64) for total in sums]

    edge, bulk = pooled(counts)
    odd = counts["group"] % 2 == 1
    ranking = plane.centres().assign(
        edge=edge.astype(np.int64),
        bulk=bulk.astype(np.int64),
        log_s_over_b=log_ratio(edge, bulk),
        rank=ranks(log_ratio(edge, bulk)),
        rank_even=ranks(log_ratio(*pooled(counts[~odd]))),
        rank_odd=ranks(log_ratio(*pooled(counts[odd]))),
    )
    ranking.attrs = counts.attrs
    return ranking


def average_rankings(rankings: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Each bin's mean rank over several values of rho, with their summed counts."""
    averaged = rankings[0].drop(columns="log_s_over_b")
    averaged[["edge", "bulk"]] = sum(ranking[["edge", "bulk"]] for ranking in rankings)
    averaged[_RANKS] = sum(ranking[_RANKS] for ranking in rankings) / len(rankings)
    return averaged

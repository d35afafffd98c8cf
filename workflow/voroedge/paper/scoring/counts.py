"""Edge and bulk cells counted in bins, for each group of pseudo-experiments.

Counts are integers, so nothing made from them depends on how the experiments were batched.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats, Ints

VARIABLES = (
    "rsd",
    "relative_volume",
    "volume",
    "normalized_volume",
    "surface",
    "isoperimetric",
    "n_neighbors",
)
GROUPS = 100
"""Experiment i counts in group i % GROUPS. That is even, so a group is all even or all odd."""

# A bin is a float64 with its mantissa cut to 8 bits: 256 bins to each factor of two, at any scale,
# and one for each integer below 512.
_DROPPED_BITS = 52 - 8


def fine_bin(values: Floats) -> Ints:
    """Bin numbers that rise with the value, which must not be negative."""
    return np.ascontiguousarray(values, dtype=np.float64).view(np.int64) >> _DROPPED_BITS


def fine_bin_start(bins: Ints) -> Floats:
    return (np.asarray(bins, dtype=np.int64) << _DROPPED_BITS).view(np.float64)


def counted(batches: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """The batches' cells without the padding, which enters no statistic."""
    return (
        cells[~cells["is_padding"]] if cells["is_padding"].any() else cells for cells in batches
    )


class Tally:
    """Counts that grow batch by batch, in memory that depends on the bins alone."""

    def __init__(self) -> None:
        self._bins: Ints = np.empty(0, dtype=np.int64)
        self._counts = np.zeros((GROUPS, 0, 2), dtype=np.int64)
        self.experiments = 0

    def add(self, cells: pd.DataFrame, bins: Ints) -> None:
        """A negative bin leaves its cell out."""
        self.experiments += int(
            np.count_nonzero(np.diff(cells["experiment"].to_numpy(), prepend=-1))
        )
        kept = bins >= 0
        known = np.union1d(self._bins, np.flatnonzero(np.bincount(bins[kept])))
        if len(known) > len(self._bins):
            wider = np.zeros((GROUPS, len(known), 2), dtype=np.int64)
            wider[:, np.searchsorted(known, self._bins)] = self._counts
            self._bins, self._counts = known, wider
        group, is_bulk = cells["experiment"].to_numpy() % GROUPS, ~cells["is_edge"].to_numpy()
        place_of_bin = np.zeros(known.max(initial=0) + 1, dtype=np.int64)
        place_of_bin[known] = np.arange(len(known))
        places = (group[kept] * len(known) + place_of_bin[bins[kept]]) * 2 + is_bulk[kept]
        np.add.at(self._counts.reshape(-1), places, 1)

    def table(self) -> pd.DataFrame:
        """group, bin, edge, bulk: a row for each occupied bin."""
        group, place = np.nonzero(self._counts.any(axis=2))
        edge, bulk = self._counts[group, place].T
        columns = {"group": group.astype(np.int8), "bin": self._bins[place].astype(np.int32)}
        table = pd.DataFrame(columns | {"edge": edge, "bulk": bulk})
        table.attrs = {"experiments": self.experiments}
        return table


def count_variables(batches: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A tally for each variable, without the cells in which it is undefined."""
    tallies: defaultdict[str, Tally] = defaultdict(Tally)
    for cells in counted(batches):
        for variable in cells.columns.intersection(VARIABLES):
            values = cells[variable].to_numpy(np.float64)
            tallies[variable].add(cells, np.where(np.isnan(values), -1, fine_bin(values)))
    names = pd.CategoricalDtype(sorted(tallies))
    tables = (tallies.pop(name).table().assign(variable=name) for name in names.categories)
    return pd.concat((table.astype({"variable": names}) for table in tables), ignore_index=True)


def _pooled(counts: pd.DataFrame, variable: str) -> pd.DataFrame:
    return counts[counts["variable"] == variable].groupby("bin")[["edge", "bulk"]].sum()


def value_range(counts: pd.DataFrame, variable: str, tail: float) -> tuple[float, float]:
    """The values between which edge and bulk cells lie, but for the share `tail` at each end."""
    pooled = _pooled(counts, variable)
    below = pooled.cumsum() / pooled.sum()
    first, last = (below > tail).idxmax().min(), (below >= 1 - tail).idxmax().max()
    low, high = fine_bin_start(np.array([first, last + 1]))
    return float(low), float(high)


def distribution(counts: pd.DataFrame, variable: str, edges: Floats) -> pd.DataFrame:
    """The shares of edge and of bulk cells between `edges`, from `count_variables`."""
    pooled = _pooled(counts, variable)
    bins = pooled.index.to_numpy()
    knots = np.column_stack([fine_bin_start(bins), fine_bin_start(bins + 1)]).ravel()
    shares = {}
    for kind, number in pooled.items():
        below = np.column_stack([number.cumsum() - number, number.cumsum()]).ravel()
        shares[kind] = np.diff(np.interp(edges, knots, below)) / number.sum()
    return pd.DataFrame({"low": edges[:-1], "high": edges[1:], **shares})


def summarize_experiments(batches: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A row for each pseudo-experiment, with what the claims need beyond the tallies."""
    rows = []
    for cells in counted(batches):
        columns = {name: cells[name].to_numpy() for name in cells}
        ends = np.flatnonzero(np.diff(columns["experiment"], prepend=-1, append=-1))
        for start, stop in pairwise(ends):
            rows.append(_summary({name: values[start:stop] for name, values in columns.items()}))
    return pd.DataFrame(rows)


def _summary(cells: dict[str, Any]) -> dict[str, float]:
    edge, inside = cells["is_edge"], cells["is_inside"]
    row = {
        "experiment": int(cells["experiment"][0]),
        "cells": len(edge),
        "edge": edge.sum(),
        "inside": inside.sum(),
        "edge_inside": (edge & inside).sum(),
    }
    if "normalized_volume" in cells:
        for name, kept in ("dense", ~edge & inside), ("sparse", ~edge & ~inside):
            row[f"{name}_bulk_volume"] = (
                cells["normalized_volume"][kept].mean() if kept.any() else np.nan
            )
        # Of ranks, since a few very large cells would decide a linear correlation.
        others = ["normalized_volume", "isoperimetric", "n_neighbors"]
        table = pd.DataFrame(np.column_stack([cells[name] for name in ["rsd", *others]]))
        ranks = table.corr(method="spearman").to_numpy()[0, 1:]
        row |= {f"rsd_correlation_{name}": one for name, one in zip(others, ranks, strict=True)}
    return row

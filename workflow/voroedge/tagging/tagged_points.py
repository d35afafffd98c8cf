"""From loaded points to their cells, each with its features, a score and a tag."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError, warn
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.weights import WeightTally, effective_count
from voroedge.tagging.taggers import scores
from voroedge.voronoi.cells import Cells, tessellate
from voroedge.voronoi.compiled.features import cell_features
from voroedge.voronoi.diagram import Diagram

_MOST_ROUNDS = 100
_ENOUGH, _LEAST = 0.3, 0.01  # Of the weights round a cell that had none.
_NOISY = 0.9


@dataclass(frozen=True)
class TaggedPoints:
    """cells: of the points inside the box, divided by `units`. table: a row for each of those."""

    cells: Cells
    table: pd.DataFrame
    units: Floats


def tag_points(
    points: Points, tagger: str, threshold: float | None, scale: bool, threads: int
) -> TaggedPoints:
    """scale: whether each axis is in units of the box's span."""
    units = points.box.spans if scale else np.ones(len(points.box.spans))
    cells = cells_of(points, units, threads)
    table, weights = cells.features(), points.weights[points.inside]
    features = table
    if WeightTally().add(weights).matters:
        features = _weighted_features(cells, weights, points.source)
        table = features.assign(volume=table["volume"], density=weights / table["volume"])
    table["score"], table["tagged"] = scores(tagger, cells, features, threshold)
    return TaggedPoints(cells, table, units)


def cells_of(points: Points, units: Floats, threads: int) -> Cells:
    try:
        corners = points.box.lower / units, points.box.upper / units
        return tessellate(points.values[points.inside] / units, corners, threads=threads)
    except InputError as error:
        raise InputError(f"{points.source}: {error}") from error


def _weighted_features(cells: Cells, weights: Floats, source: str) -> pd.DataFrame:
    """As `Cells.features`, but each `volume` is for a unit of weight. The mean weight is 1."""
    if not 0 < (total := weights.sum()) < np.inf:
        raise InputError(f"{source}: the weights in the box sum to {total:g}")
    if (count := effective_count(weights)) < _NOISY * len(weights):
        warn(
            f"{source}: with their weights {len(weights):,} points count as {count:,.0f}. Weights "
            "that scatter make the cells look uneven, so more are tagged by chance"
        )
    diagram = cells._diagram
    loads = np.bincount(diagram.cell_of_row, weights / weights.mean(), len(diagram.volumes))
    return cell_features(diagram, cells._copies, cells._unit, _positive(loads * 1.0, diagram))


def _positive(loads: Floats, diagram: Diagram) -> Floats:
    """A cell whose weight is not positive draws on its neighbours, which keeps the sum."""
    ends = diagram.pairs[diagram.solid].astype(np.int64)
    first, second = np.r_[ends, ends[:, ::-1]].T
    degree = np.maximum(np.bincount(first, minlength=len(loads)), 1)
    usual = np.bincount(first, np.abs(loads[second]), len(loads)) / degree
    usual, rate = np.where(usual > 0, usual, 1), 1 / (np.maximum(degree[first], degree[second]) + 1)
    is_short = loads <= 0
    for _ in range(_MOST_ROUNDS):
        own = np.flatnonzero(is_short[first] | is_short[second])
        if not len(own):
            break
        flow = rate[own] * (loads[second[own]] - loads[first[own]])
        loads = loads + np.bincount(first[own], flow, len(loads))
        is_short = (is_short & (loads < _ENOUGH * usual)) | (loads <= 0)
    return np.where(is_short, np.maximum(loads, _LEAST * usual), loads)

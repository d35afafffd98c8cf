"""From loaded points to their cells, each with its features, a score and a tag."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.weights import WeightTally
from voroedge.tagging.taggers import scores
from voroedge.tagging.weighted_cells import weighted_features
from voroedge.voronoi.cells import Cells, tessellate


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
        features = weighted_features(cells, weights, points.source)
        table = features.assign(volume=table["volume"], density=weights / table["volume"])
    table["score"], table["tagged"] = scores(tagger, cells, features, threshold)
    return TaggedPoints(cells, table, units)


def cells_of(points: Points, units: Floats, threads: int) -> Cells:
    try:
        corners = points.box.lower / units, points.box.upper / units
        return tessellate(points.values[points.inside] / units, corners, threads=threads)
    except InputError as error:
        raise InputError(f"{points.source}: {error}") from error

"""Where the excess lies, and how large it is."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import softmax

from voroedge.core.array_types import Bools, Floats
from voroedge.inference.excess.regions import in_ranks, voronoi_cells
from voroedge.inference.excess.search import Search
from voroedge.inputs.points.points import Points
from voroedge.voronoi.cells import tessellate

WORTH_PLACING = 0.05
"""Above this p-value the largest excess is taken for chance, and not pointed out."""

_HYPOTHESES = 12
_RANGE = 0.01, 0.99


@dataclass(frozen=True)
class Location:
    """Of the pooled events. points: (n, d), in the data's units. is_inside: (n,), the excess.

    weights: (n,), in the data's units, with a scaled control matched to them outside the excess.
    largest_cluster: the data's events in the largest group of touching cells that hold any of it.
    """

    points: Floats
    is_inside: Bools
    largest_cluster: int
    weights: Floats
    summary: dict[str, Any]


def location_of(search: Search, data: Points, unit_weight: float) -> Location:
    """By a vote of the likeliest hypotheses. unit_weight: the data's for a value of 1."""
    evidence, contrast = search.evidence, search.contrast
    posterior = evidence.log_ratios([evidence.observed])[:, 0] + evidence.log_prior
    view = evidence.view_of(int(posterior.argmax()))
    best = [one for one in np.argsort(-posterior)[:_HYPOTHESES] if evidence.view_of(one) == view]
    votes = softmax(posterior[best]) @ np.array([evidence.excess_events(one) for one in best])
    is_inside = votes >= min(0.5, votes.max())
    points = data.box.from_unit_cube(contrast.views[view])
    own = is_inside & contrast.is_data
    low, middle, high = np.quantile(
        points[own if own.any() else is_inside], [_RANGE[0], 0.5, _RANGE[1]], axis=0
    )
    weights = unit_weight * np.where(contrast.is_data, 1, -1) * contrast.values
    rest = [weights[~is_inside & side].sum() for side in (contrast.is_data, ~contrast.is_data)]
    if contrast.is_normalised and min(rest) > 0:
        weights[~contrast.is_data] *= rest[0] / rest[1]
    summary = {
        "axes": list(data.axes.names),
        "centre": middle.tolist(),
        "low": low.tolist(),
        "high": high.tolist(),
        "observed": float(weights[own].sum()),
        "expected": float(weights[is_inside & ~own].sum()),
    }
    return Location(
        points,
        is_inside,
        _largest_cluster(points, own, contrast.smaller_count),
        weights,
        summary,
    )


def _largest_cluster(points: Floats, is_tagged: Bools, count: int) -> int:
    centres, cell = voronoi_cells(in_ranks(points), count)
    held = np.bincount(cell[is_tagged], minlength=len(centres))
    touching = tessellate(centres, (0 * centres[0], 0 * centres[0] + 1)).neighbors
    cluster = connected_components(touching[held > 0][:, held > 0])[1]
    return int(np.bincount(cluster, held[held > 0]).max(initial=0))

"""The likelihood's separate maxima, found with no starting values from the user."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy.ndimage import minimum_filter

from voroedge.core.array_types import Floats
from voroedge.inference.event_fit.jet_model import JetModel
from voroedge.inference.event_fit.right_jets import ACCEPTANCE
from voroedge.inference.poisson_fit import Minimum, minimized

_RATIOS = 0.12, 0.3, 0.48, 0.64, 0.78, 0.9
_SKEWS = -1.5, -1, -0.6, -0.25, 0.1, 0.45, 0.8, 1.2, 1.7, 2.3
STARTS = 4
_WORTH_FINISHING = 12


def best_minima(model: JetModel, advance: Callable[[], object]) -> list[Minimum]:
    """Best first. `advance` is called STARTS + 1 times."""
    held, rough = [*ACCEPTANCE, "blur", "bias"], []
    for start in _scanned(model):
        rough.append(minimized(model, start, held, tolerance=0.2, most_steps=15))
        advance()
    # The data cannot tell the near lepton from the far one, so the mirror image is a rival.
    lead = min(rough, key=lambda one: one.cost).at
    mirrored = model.parameters.changed(lead, skew=-model.shape_at(lead).skew)
    rough.append(minimized(model, mirrored, held, tolerance=0.2, most_steps=15))
    advance()
    rough.sort(key=lambda one: one.cost)
    found: list[Minimum] = []
    for one in rough:
        is_new = all(are_apart(model, one.at, other, 1.5) for other in found)
        if is_new and one.cost < rough[0].cost + _WORTH_FINISHING:
            found.append(minimized(model, one.at))
    return sorted(found, key=lambda one: one.cost)


def are_apart(model: JetModel, at: Floats, other: Minimum, errors: float) -> bool:
    own = model.parameters.indices(["skew", "ratio"])
    step = (at - other.at)[own]
    return bool(step @ np.linalg.solve(other.covariance[np.ix_(own, own)], step) > errors**2)


def _scanned(model: JetModel) -> list[Floats]:
    """The valleys of a grid of shapes first, then its other low points."""
    parameters, sizes = model.parameters, model.bins.size_centres
    totals = np.arange(sizes[3], sizes[-1] + 0.5, 0.08)
    shapes = list(itertools.product(_RATIOS, _SKEWS))
    costs = model.costs_by_total(shapes, totals)
    least = costs.min(axis=1).reshape(len(_RATIOS), -1)
    is_valley = (least == minimum_filter(least, 3)).ravel()
    order = np.lexsort((least.ravel(), ~is_valley))
    order = np.r_[order[:2], [one for one in np.argsort(least, None) if one not in order[:2]]]
    return [
        parameters.changed(
            parameters.centre,
            ratio=shapes[one][0],
            skew=shapes[one][1],
            total=totals[costs[one].argmin()],
        )
        for one in order[:STARTS]
    ]

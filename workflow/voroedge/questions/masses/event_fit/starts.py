"""The likelihood's separate maxima, found with no starting values from the user."""

import itertools

import numpy as np
from scipy.ndimage import minimum_filter

from voroedge.core.array_types import Floats
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.questions.masses.event_fit.true_jets import ACCEPTANCE
from voroedge.stats.minimiser import Minimum, minimized

_STARTS_FOR_A_COORDINATE = 2
_WORTH_FINISHING = 12
_HELD_AT_FIRST = ["edge", *ACCEPTANCE, "angular_resolution", "modelling"]


def best_minima(model: JetModel) -> list[Minimum]:
    """Best first."""
    rough: list[Minimum] = []

    def try_from(start: Floats) -> None:
        useless = min((one.cost for one in rough), default=np.inf) + _WORTH_FINISHING
        rough.append(minimized(model, start, _HELD_AT_FIRST, 0.5, 15, useless))
        rough.sort(key=lambda one: one.least)

    for start in _scanned(model):
        try_from(start)
    lead = rough[0].at
    for rival in model.decay.topology.rivals(model.coordinates(lead)):
        try_from(
            model.parameters.changed(lead, **dict(zip(model.coordinate_names, rival, strict=True)))
        )
    found: list[Minimum] = []
    for one in rough:
        is_new = all(are_apart(model, one.at, other, 1.5) for other in found)
        if is_new and one.least < rough[0].least + _WORTH_FINISHING:
            found.append(minimized(model, one.at, tolerance=0.03, most_steps=40))
    return sorted(found, key=lambda one: one.least)


def are_apart(model: JetModel, at: Floats, other: Minimum, errors: float) -> bool:
    own = model.parameters.indices(model.coordinate_names[1:])
    step = (at - other.at)[own]
    return bool(step @ np.linalg.solve(other.covariance[np.ix_(own, own)], step) > errors**2)


def _scanned(model: JetModel) -> list[Floats]:
    """The local minima of a grid of coordinates first, then its other low points."""
    parameters, sizes, grid = model.parameters, model.bins.size_centres, model.decay.topology.starts
    jet_edges = np.arange(sizes[3], sizes[-1] + 0.5, 0.08)
    points = [
        parameters.changed(parameters.centre, **dict(zip(grid, one, strict=True)))
        for one in itertools.product(*grid.values())
    ]
    costs = model.costs_by_jet_edge(points, jet_edges)
    least = costs.min(axis=1).reshape(list(map(len, grid.values())))
    first = np.lexsort((least.ravel(), (least > minimum_filter(least, 3)).ravel()))[:2]
    order = [*first, *(one for one in np.argsort(least, None) if one not in first)]
    return [
        parameters.changed(points[one], jet_edge=jet_edges[costs[one].argmin()])
        for one in order[: _STARTS_FOR_A_COORDINATE * len(grid)]
    ]

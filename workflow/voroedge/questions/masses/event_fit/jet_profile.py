"""The separate maxima of the jets' likelihood, and its profile along the mass scale from each."""

import itertools
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import minimum_filter

from voroedge.core.array_types import Floats
from voroedge.kinematics.topologies.base import MASS_RATIOS
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.questions.masses.event_fit.true_jets import ACCEPTANCE
from voroedge.stats.minimiser import Minimum, minimized
from voroedge.stats.profile import Profile

_STARTS_FOR_A_COORDINATE = 2
_WORTH_FINISHING, _ERRORS_APART = 12, 1.5
_HELD_AT_FIRST = ["edge", *ACCEPTANCE, "angular_resolution", "modelling"]
_STEPS = 0.002, 0.12
_RISE_IN_A_STEP = 2
_TOLERANCE = 0.15
# The walk out of coordinates with a negative m4^2 has to end too, even if it meets no real one.
_MOST_DEPTHS = 4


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
        try_from(model.with_coordinates(lead, rival))
    found: list[Minimum] = []
    for one in rough:
        is_new = all(_is_apart(model, one.at, other) for other in found)
        if is_new and one.least < rough[0].least + _WORTH_FINISHING:
            found.append(minimized(model, one.at, tolerance=0.03, most_steps=40))
    return sorted(found, key=lambda one: one.least)


def _is_apart(model: JetModel, at: Floats, other: Minimum) -> bool:
    own = model.parameters.indices(model.coordinate_names[1:])
    step = (at - other.at)[own]
    return bool(step @ np.linalg.solve(other.covariance[np.ix_(own, own)], step) > _ERRORS_APART**2)


def _scanned(model: JetModel) -> list[Floats]:
    """The local minima of a grid of coordinates first, then its other low points."""
    parameters, sizes, grid = model.parameters, model.bins.size_centres, model.decay.topology.starts
    jet_edges = np.arange(sizes[3], sizes[-1] + 0.5, 0.08)
    points = [
        parameters.centre_with(**dict(zip(grid, one, strict=True)))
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


@dataclass
class Walks:
    """Each goes on until the cost lies `depth` above the least that real masses have."""

    model: JetModel
    depth: float
    points: list[Minimum] = field(default_factory=list)
    profiles: list[Profile] = field(default_factory=list)

    @classmethod
    def from_each(cls, model: JetModel, minima: list[Minimum], depth: float) -> "Walks":
        walks = cls(model, depth, list(minima))
        for one in minima:
            if one.least < walks._floor() + depth and not walks._is_known(one):
                middle = minimized(model, one.at, ["mass_ratio"], most_steps=0)
                points = [*walks._walk(one, -1)[::-1], middle, *walks._walk(one, 1)]
                if len(points) > 1:
                    walks.profiles.append(walks._profile(points))
        return walks

    @property
    def converged(self) -> bool:
        """Whether the fits that matter have."""
        most = min(one.least for one in self.points) + self.depth / 2
        return all(one.converged for one in self.points if one.least < most)

    def _floor(self) -> float:
        unphysical_by, coordinates = self.model.decay.topology.unphysical_by, self.model.coordinates
        real = (one.least for one in self.points if not unphysical_by(coordinates(one.at))[0])
        return min(real, default=np.inf)

    def _walk(self, start: Minimum, sign: int) -> list[Minimum]:
        place, here = int(self.model.parameters.places["mass_ratio"]), start
        step = float(np.clip(np.sqrt(start.covariance[place, place]), *_STEPS))
        drift = start.covariance[place] / start.covariance[place, place]
        points: list[Minimum] = []
        highest = start.least + (_MOST_DEPTHS - 1) * self.depth
        while here.least < min(self._floor(), highest) + self.depth:
            move = np.clip(here.at[place] + sign * step, *MASS_RATIOS) - here.at[place]
            if abs(move) < 1e-6:
                break
            guess = here.at + here.step * (here is not start) + drift * move
            last, here = here, minimized(self.model, guess, ["mass_ratio"], _TOLERANCE, 25)
            # A curve through a leap into a known valley would dip below both.
            if self._is_known(here):
                break
            points.append(here)
            self.points.append(here)
            drift = (here.at - last.at) / move
            growth = np.clip(_RISE_IN_A_STEP / max(here.least - last.least, 0.1), 0.9, 1.6)
            step = float(np.clip(step * growth, *_STEPS))
        return points

    def _profile(self, points: list[Minimum]) -> Profile:
        own = self.model.parameters.indices(self.model.coordinate_names)
        return Profile(
            self.model.decay.topology,
            np.array([point.at[own] for point in points]),
            np.array([point.least for point in points]),
            np.array([point.covariance[np.ix_(own, own)] for point in points]),
        ).refined()

    def _is_known(self, point: Minimum) -> bool:
        coordinates = self.model.coordinates(point.at)
        return any(profile.passes(coordinates) for profile in self.profiles)

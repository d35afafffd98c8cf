"""The likelihood of a topology's coordinates once every nuisance parameter is fitted.

Along the mass ratio, which sets the scale of the masses, it may have any form. The other
coordinates are measured well at each ratio, and in them it is taken for Gaussian.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline

from voroedge.core.array_types import Floats
from voroedge.kinematics.topologies.base import MASS_RATIOS, Coordinates

DEPTH = 4.5
"""How far above the best cost a solution still counts: 3 sigma."""

_POINTS = 241
_LEAST_BARRIER = 0.25


@dataclass(frozen=True)
class Profile:
    """At each of n rising mass ratios, the best coordinates with that ratio.

    coordinates: (n, k). costs: (n,), minus the log-likelihood. covariances: (n, k, k).
    """

    topology: Coordinates
    coordinates: Floats
    costs: Floats
    covariances: Floats

    @classmethod
    def gaussian(
        cls, topology: Coordinates, best: Floats, covariance: Floats, cost: float
    ) -> "Profile":
        error = np.sqrt(covariance[-1, -1])
        ends = np.clip(best[-1] + 6 * error * np.array([-1, 1]), *MASS_RATIOS)
        first, last = (ends - best[-1]) / error
        pulls = np.unique(np.r_[np.linspace(first, last, _POINTS).round(6), 0])
        drift = covariance[-1] / error
        across = np.repeat([covariance - np.outer(drift, drift)], len(pulls), axis=0)
        return cls(topology, best + np.outer(pulls, drift), cost + pulls**2 / 2, across)

    @property
    def ratios(self) -> Floats:
        return self.coordinates[:, -1]

    @property
    def cost(self) -> float:
        return float(self.costs.min())

    @property
    def best(self) -> Floats:
        return np.asarray(self.coordinates[self.costs.argmin()])

    @property
    def covariance(self) -> Floats:
        """Of the best coordinates, with the half-width at one sigma as the ratio's error."""
        middle, within = self.costs.argmin(), np.flatnonzero(self.costs <= self.cost + 0.5)
        first, last = max(within[0] - 1, 0), min(within[-1] + 1, len(self.costs) - 1)
        rises = np.sqrt(2 * np.clip(self.costs[[first, last]] - self.cost, 0, None))
        drift = (self.coordinates[last] - self.coordinates[first]) / max(rises.sum(), 1)
        return np.asarray(self.covariances[middle] + np.outer(drift, drift))

    def passes(self, coordinates: Floats) -> bool:
        """Within two errors, at their mass ratio."""
        nearest = np.abs(self.ratios - coordinates[-1]).argmin()
        shift, covariance = coordinates - self.coordinates[nearest], self.covariances[nearest]
        is_within = self.ratios[0] <= coordinates[-1] <= self.ratios[-1]
        return is_within and not are_apart(shift[:-1], covariance[:-1, :-1], 2)

    def refined(self) -> "Profile":
        ratios = np.linspace(self.ratios[0], self.ratios[-1], _POINTS)
        coordinates, costs = (
            CubicSpline(self.ratios, one)(ratios) for one in (self.coordinates, self.costs)
        )
        covariances = make_interp_spline(self.ratios, self.covariances, k=1)(ratios)
        return Profile(self.topology, coordinates, costs, covariances)

    def widened(self, errors: Floats) -> "Profile":
        """With those errors of the coordinates added."""
        return replace(self, covariances=self.covariances + np.diag(errors**2))

    def physical(self) -> "Profile":
        """Where m4^2 is negative, the coordinates move at the same ratio until m4 is 0."""
        excess, place = self.topology.unphysical_by(self.coordinates)
        steps = excess / (self.covariances[:, place, place] + 1e-30)
        moved = self.coordinates - steps[:, None] * self.covariances[:, place]
        return replace(self, coordinates=moved, costs=self.costs + steps * excess / 2)

    def basins(self) -> list["Profile"]:
        """Its parts between barriers, each with one minimum."""
        before, after = (np.minimum.accumulate(one) for one in (self.costs, self.costs[::-1]))
        barriers = self.costs - np.maximum(before, after[::-1])
        if barriers[top := barriers.argmax()] >= _LEAST_BARRIER:
            return self._part(slice(top + 1)).basins() + self._part(slice(top, None)).basins()
        return [self]

    def _part(self, own: slice) -> "Profile":
        return Profile(self.topology, self.coordinates[own], self.costs[own], self.covariances[own])


def are_apart(shift: Floats, covariance: Floats, errors: float = 3) -> bool:
    """Whether two points differ by so many errors in any coordinate."""
    return bool((shift**2 > errors**2 * np.diag(covariance)).any())


def solutions(profiles: list[Profile]) -> list[Profile]:
    """The basins within DEPTH of the best, best first, with the best cost at 0."""
    basins = [basin for one in profiles for basin in one.physical().basins()]
    basins.sort(key=lambda one: one.cost)
    least = min((one.cost for one in basins), default=0)
    return [replace(one, costs=one.costs - least) for one in basins if one.cost < least + DEPTH]

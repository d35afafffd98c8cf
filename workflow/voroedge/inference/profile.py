"""The likelihood of the shape once every nuisance parameter is fitted, as valleys along the ratio.

Along a valley the mass scale changes, and the likelihood may have any form. Across it the other
three numbers of the shape are measured well, and it is Gaussian.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline, interp1d
from scipy.signal import find_peaks

from voroedge.core.array_types import Floats
from voroedge.inference.shape import RATIOS

DEPTH = 4.5
"""How far above the best cost a valley still counts: 3 sigma."""

_POINTS = 241
_SKEW, _RATIO = 2, 3
_LEAST_RIDGE = 0.25


@dataclass(frozen=True)
class Valley:
    """At each of n rising ratios, the best shape with that ratio.

    shapes: (n, 4). costs: (n,), minus the log-likelihood. covariances: (n, 4, 4), at fixed ratio.
    """

    shapes: Floats
    costs: Floats
    covariances: Floats

    @classmethod
    def gaussian(cls, shape: Floats, covariance: Floats, cost: float) -> "Valley":
        error = np.sqrt(covariance[_RATIO, _RATIO])
        ends = np.clip(shape[_RATIO] + 6 * error * np.array([-1, 1]), *RATIOS)
        first, last = (ends - shape[_RATIO]) / error
        pulls = np.unique(np.r_[np.linspace(first, last, _POINTS).round(6), 0])
        drift = covariance[_RATIO] / error
        across = np.broadcast_to(covariance - np.outer(drift, drift), (len(pulls), 4, 4))
        return cls(shape + np.outer(pulls, drift), cost + pulls**2 / 2, across)

    @property
    def ratios(self) -> Floats:
        return self.shapes[:, _RATIO]

    @property
    def cost(self) -> float:
        return float(self.costs.min())

    @property
    def best(self) -> Floats:
        return np.asarray(self.shapes[self.costs.argmin()])

    @property
    def covariance(self) -> Floats:
        """Of the best shape, with the valley's half-width at one sigma as the ratio's error."""
        middle, within = self.costs.argmin(), np.flatnonzero(self.costs <= self.cost + 0.5)
        first, last = max(within[0] - 1, 0), min(within[-1] + 1, len(self.costs) - 1)
        rises = np.sqrt(2 * np.clip(self.costs[[first, last]] - self.cost, 0, None))
        drift = (self.shapes[last] - self.shapes[first]) / max(rises.sum(), 1)
        return np.asarray(self.covariances[middle] + np.outer(drift, drift))

    def refined(self) -> "Valley":
        ratios = np.linspace(self.ratios[0], self.ratios[-1], _POINTS)
        shapes, costs = (CubicSpline(self.ratios, one)(ratios) for one in (self.shapes, self.costs))
        return Valley(shapes, costs, interp1d(self.ratios, self.covariances, axis=0)(ratios))

    def widened(self, covariance: Floats, factor: float = 1) -> "Valley":
        """With every variance times `factor`, and then an error across the valley added."""
        return Valley(self.shapes, self.costs / factor, factor * self.covariances + covariance)

    def physical(self) -> "Valley":
        """Where m4^2 is negative, the shape moves across the valley until m4 is 0."""
        excess = np.maximum(self.shapes[:, _SKEW] + np.log1p(-self.ratios), 0)
        steps = excess / self.covariances[:, _SKEW, _SKEW]
        shapes = self.shapes - steps[:, None] * self.covariances[:, _SKEW]
        return Valley(shapes, self.costs + steps * excess / 2, self.covariances)

    def basins(self) -> Iterator["Valley"]:
        """Its parts between ridges, each with one minimum."""
        ridges = find_peaks(self.costs, prominence=_LEAST_RIDGE)[0]
        for first, last in pairwise([0, *ridges, len(self.costs) - 1]):
            part = slice(first, last + 1)
            yield Valley(self.shapes[part], self.costs[part], self.covariances[part])


def solutions(valleys: list[Valley]) -> list[Valley]:
    """The basins within DEPTH of the best, best first, with the best cost at 0."""
    basins = [basin for valley in valleys for basin in valley.physical().basins()]
    basins.sort(key=lambda one: one.cost)
    least = basins[0].cost
    return [replace(one, costs=one.costs - least) for one in basins if one.cost < least + DEPTH]

"""The likelihood's profile along the mass scale, from the toys' counts at each step."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.derivatives import linearised
from voroedge.kinematics.topologies.base import MASS_RATIOS
from voroedge.questions.masses.folding.likelihood import Folded
from voroedge.questions.masses.folding.search import Fitted, descended
from voroedge.stats.profile import DEPTH, Profile

SCALE = ["mass_ratio"]
_STEPS = 0.01, 0.25
_RISE_IN_A_STEP = 2.5
_TOLERANCE = 1
_MOST_POINTS = 20
# The toys' noise adds this much variance for each event of the data over a toy. It is from the
# scatter of design samples' fits with other seeds.
_TOY_NOISE = 8


@dataclass(frozen=True)
class Valley:
    """points: the best fits at rising mass ratios; at least two."""

    points: list[Fitted]

    @classmethod
    def through(cls, start: Folded, floor: float = np.inf) -> "Valley":
        """It ends where the cost lies well above its own least one, or above another valley's."""
        points = [descended(start, SCALE, _TOLERANCE)]
        while len(points) < _MOST_POINTS:
            costs = [one.cost for one in points]
            most = min(*costs, floor) + DEPTH
            for side in sorted((-1, 1), key=lambda side: costs[::-side][0]):
                end, *inner = points[::-side]
                is_falling = not inner or (end.cost < inner[0].cost and end.cost < most + 5 * DEPTH)
                if _ratio(end) != MASS_RATIOS[side > 0] and (end.cost < most or is_falling):
                    points.insert(len(points) * (side > 0), _next(end, inner, side))
                    break
            else:
                break
        return cls(points)

    @cached_property
    def lowest(self) -> Fitted:
        return min(self.points, key=lambda one: one.cost)

    @property
    def cost(self) -> float:
        return self.apparent.cost

    @property
    def converged(self) -> bool:
        """Whether the fits that matter have."""
        near = (one for one in self.points if one.cost < self.lowest.cost + DEPTH / 2)
        return len(self.points) < _MOST_POINTS and any(one.is_settled for one in near)

    @cached_property
    def apparent(self) -> Profile:
        """Of the coordinates at which the toys are made."""
        return self._profile(np.array([one.coordinates for one in self.points]), None)

    @cached_property
    def profile(self) -> Profile:
        """Of the true coordinates. Its costs are `variance_factor` too far apart."""
        true = self.lowest.model.problem.true_coordinates
        found = [linearised(true, one.best.at) for one in self.points]
        return self._profile(np.array([one for one, _ in found]), [one for _, one in found])

    @cached_property
    def variance_factor(self) -> float:
        """How much more the mass scale scatters than the likelihood says: a sandwich estimate."""
        place, model = self.points.index(self.lowest), self.lowest.model
        first, last = self.points[max(place - 1, 0)], self.points[: place + 2][-1]
        expected, shift = model.expected(self.lowest.best.at), last.best.at - first.best.at
        rise = last.model.expected(last.best.at) - first.model.expected(first.best.at)
        constrained = shift @ model.constraints @ shift
        scatter = _scatter(model, (rise / expected)[None]).item()
        return float((scatter + constrained) / (rise @ (rise / expected) + constrained))

    @cached_property
    def estimate(self) -> tuple[Floats, Floats]:
        """All the parameters and their covariance, as if the valley were straight and Gaussian."""
        profile = replace(self.apparent, costs=self.apparent.costs / self.variance_factor)
        weights = np.exp((self.cost - np.array([one.cost for one in self.points])) / 4) + 1e-3
        ratios = np.array(list(map(_ratio, self.points))) - profile.best[-1]
        drift, at = np.polyfit(ratios, [one.best.at for one in self.points], 1, w=weights)
        return at, _covariance(self.lowest) + np.outer(drift, drift) * profile.covariance[-1, -1]

    @cached_property
    def information(self) -> Floats:
        """Of all the parameters. Along the valley the slopes are noisy, so the profile gives it."""
        best, place = self.lowest.best, self.lowest.model.parameters.places["mass_ratio"]
        drift = self.estimate[1][place] / self.estimate[1][place, place]
        return np.linalg.inv(
            best.covariance + np.outer(drift, drift) * self.apparent.covariance[-1, -1]
        )

    def _profile(self, coordinates: Floats, slopes: list[Floats] | None) -> Profile:
        """The toys leave ripples in the costs, so a smooth curve stands for those."""
        ratios, costs = np.transpose([(_ratio(one), one.cost) for one in self.points])
        degree = min(len(costs) - 1, 4)
        curve = np.polynomial.Polynomial.fit(ratios, costs, degree, w=1 / (2 + costs - costs.min()))
        covariances = [one.covariance for one in self.points]
        if slopes:
            covariances = [
                k.T @ _covariance(one) @ k for k, one in zip(slopes, self.points, strict=True)
            ]
        steps = self.lowest.model.problem.steps
        return Profile(steps, coordinates, curve(ratios), np.array(covariances)).refined()


def _ratio(fitted: Fitted) -> float:
    return float(fitted.coordinates[-1])


def _scatter(model: Folded, factors: Floats) -> Floats:
    noise = _TOY_NOISE * model.problem.entries.information / model.count
    return model.data.scatter(factors) * (1 + noise)


def _covariance(fitted: Fitted) -> Floats:
    """At its mass ratio: the sandwich estimate."""
    model, best = fitted.model, fitted.best
    scores = model.jacobian(best.at, best.free) / model.expected(best.at)
    return np.asarray(
        best.covariance @ (_scatter(model, scores) + model.constraints) @ best.covariance
    )


def _next(end: Fitted, inner: list[Fitted], side: int) -> Fitted:
    """One step further, from where the last two points or the slopes lead."""
    limits = end.model.problem.parameters
    place = limits.places["mass_ratio"]
    drift: Floats
    if inner:
        drift, rise = end.best.at - inner[0].best.at, abs(end.cost - inner[0].cost) + 1e-9
        step = abs(drift[place]) * np.clip(_RISE_IN_A_STEP / rise, 1, 2)
    else:
        drift, step = end.drift, 2 * np.sqrt(end.drift[place])
    for own in np.clip(step, *_STEPS) / np.array([1, 2.5]):
        ratio = np.clip(_ratio(end) + side * own, *MASS_RATIOS)
        guess = limits.changed(
            end.best.at + drift * (ratio - _ratio(end)) / drift[place], mass_ratio=ratio
        )
        found = descended(
            end.model.moved_to(guess.clip(limits.low, limits.high)), SCALE, _TOLERANCE, 5
        )
        if found.is_settled and found.cost < end.cost + 5 * _RISE_IN_A_STEP:
            break
    return found

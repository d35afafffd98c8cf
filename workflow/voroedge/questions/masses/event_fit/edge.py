"""One decay fitted to the dilepton mass, and where that puts its edge."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr

from voroedge.core.array_types import Floats
from voroedge.questions.masses.event_fit.dilepton_mass import MassHistogram, MassModel
from voroedge.questions.masses.folding.priors import LEPTON_SCALE_ERROR
from voroedge.stats.intervals import LEVELS, Interval
from voroedge.stats.minimiser import Minimum, minimized
from voroedge.stats.parameters import Values

DECISIVE_GAIN = 4
"""In log-likelihood, by which one decay has to beat the other. In 60 design samples of 100 events
the wrong one led by 2.9 at most."""

_DEPTH = 5.5  # Of the profile. Beyond it lies 0.1% of a Gaussian, and 0.4% of an exponential.
_MOST_STEPS, _LONGEST_STEP = 14, 0.08


@dataclass(frozen=True)
class Edge:
    """weight_factor: by which the events' weights raise every variance.

    rivals: ln of the other masses at which the search saw nearly as good an edge.
    """

    model: MassModel
    best: Minimum
    weight_factor: float
    rivals: tuple[float, ...] = ()

    @property
    def histogram(self) -> MassHistogram:
        return self.model.histogram

    @property
    def mass(self) -> float:
        return math.exp(self.value("edge"))

    @cached_property
    def parts(self) -> Values:
        return self.model.components(self.best.at)

    def value(self, name: str) -> float:
        return float(self.best.values[name])

    def error(self, name: str) -> float:
        """From the curvature."""
        place = self.model.parameters.places[name]
        return math.sqrt(self.weight_factor * self.best.covariance[place, place])

    @property
    def measurement(self) -> tuple[float, float]:
        """Of ln(edge): a value and an error whose intervals hold those of `quantiles`."""
        pulls = np.array([-1.96, -1, 0, 1, 1.96])
        ends = self.quantiles(ndtr(pulls))
        middle = (ends[2] + ends.mean()) / 2
        return float(middle), float(np.max((ends - middle)[pulls != 0] / pulls[pulls != 0]))

    @property
    def is_open_above(self) -> bool:
        """As where a cut has removed the end of the signal."""
        costs = self._profile[1]
        return bool(costs[-1] < costs.min() + _DEPTH / 2)

    def quantiles(self, shares: Floats) -> Floats:
        """Of ln(edge), with the profile likelihood for a density.

        With few events on a sharp edge the likelihood is no Gaussian and its usual thresholds
        fail. For a parameter that only shifts the data, these intervals cover at any size.
        """
        places, costs = self._profile
        fine = np.union1d(places, np.linspace(places[0], places[-1], 2000))
        density = np.exp(costs.min() - PchipInterpolator(places, costs)(fine))
        below = cumulative_trapezoid(density, fine, initial=0)
        return np.asarray(np.interp(shares, below / below[-1], fine))

    @cached_property
    def _profile(self) -> tuple[Floats, Floats]:
        found = {self.value("edge"): 0.0}
        for start in self.value("edge"), *self.rivals:
            if len(found) == 1 or not min(found) < start < max(found):
                found |= self._walk(start, -1) | self._walk(start, 1)
        places = np.array(sorted(found))
        return places, np.array([found[one] for one in places])

    def _walk(self, place: float, sign: int) -> dict[float, float]:
        """The cost at each step, up to where it has risen by the depth."""
        limits, here, rise = self.model.parameters, self.best, 0.0
        held = [*self.best.held, "edge"]
        step, found = float(np.clip(0.8 * self.error("edge"), 5e-4, 0.02)), {}
        for _ in range(_MOST_STEPS):
            place += sign * step
            if not self.histogram.edges[0] < place < self.histogram.edges[-1]:
                break
            here = minimized(self.model, limits.changed(here.at, edge=place), held, 0.2)
            last, rise = rise, (here.least - self.best.least) / self.weight_factor
            found[place] = rise
            if rise > _DEPTH:
                break
            step = min(step * (1.5 if rise - last < 1 else 1), _LONGEST_STEP)
        return found


def edge_interval(fitted: list[Edge]) -> Interval:
    """Over every decay that the dilepton mass allows. fitted: one for each, best first."""
    most = fitted[0].best.least + DECISIVE_GAIN * fitted[0].weight_factor
    edges = [one for one in fitted if one.best.least < most]
    middles = np.array([one.quantiles(np.array(0.5)) for one in edges])
    found: Interval = {"value": float(np.exp(middles[0]))}
    is_open = any(one.is_open_above for one in edges)
    for level, rise in LEVELS.items():
        pulls = np.sqrt(2 * rise) * np.array([-1, 1])
        reaches = np.array([one.quantiles(ndtr(pulls)) for one in edges]) - middles[:, None]
        ends = np.exp(middles[:, None] + pulls * np.hypot(reaches / pulls, LEPTON_SCALE_ERROR))
        found[f"low_{level}"] = float(ends.min())
        found[f"high_{level}"] = None if is_open else float(ends.max())
    return found

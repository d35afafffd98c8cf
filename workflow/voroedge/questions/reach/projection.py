"""The significance and the limit that a luminosity would give, on the counts that are expected."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from statistics import stdev
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import chdtrc

from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream
from voroedge.model.bins import VoronoiBins
from voroedge.model.histograms import Histograms, Yield
from voroedge.questions.limit.finding import TOYS, expected_scan
from voroedge.questions.limit.question import Binned, Question
from voroedge.stats.binned_fit import fitted
from voroedge.stats.cls import discovery_z

DISCOVERY = 5

_RESAMPLES = 12
# An error sets the result if it is half of the variance, and a simulation if z is this uncertain.
_DOMINANT, _MOST_NOISE = 2**0.5, 0.15
_MOST_BEYOND = 100  # Times the luminosities that were asked for, either way.
_STEPS_IN_A_DECADE, _MOST_STEPS = 3, 9


@dataclass(frozen=True)
class Forecast:
    """At one luminosity, in 1/fb. simulated: the bins as the simulation fills them.

    scale: from the simulation's events to the data's. events: of the signal.
    """

    luminosity: float
    simulated: Binned
    scale: float
    events: float
    seed: int

    @classmethod
    def of(cls, question: Question, luminosity: float) -> "Forecast":
        scale = luminosity / (question.loaded.options.luminosity or 1)
        events = question.selected * scale
        return cls(luminosity, question.binned(scale), scale, events, question.model.seed)

    @cached_property
    def binned(self) -> Binned:
        """As data without signal would fill them."""
        return self.simulated.changed(lambda one: one.projected(self.scale))

    @cached_property
    def redrawn(self) -> list[Binned]:
        """Likewise, from other simulations of this size."""
        rng = stream(self.seed, "resamples")
        return [
            self.simulated.changed(lambda one: _resampled(one, rng).projected(self.scale))
            for _ in range(_RESAMPLES)
        ]

    @cached_property
    def z(self) -> float:
        return _expected_z(self.binned, self.events)

    @cached_property
    def z_without_systematics(self) -> float:
        plain = self.binned.changed(lambda one: one.changed(lambda own: _exact(own, varied={})))
        return _expected_z(plain, self.events)

    @cached_property
    def z_error(self) -> float:
        return stdev(_expected_z(one, self.events) for one in self.redrawn)

    def limits(self) -> Floats:
        """(5,), in selected events, from -2 to +2 sigma."""
        toys = TOYS * self.binned.needs_toys
        return np.sort(expected_scan(self.binned, toys, self.seed, lambda: None).limits)

    def limited_by(self) -> list[str]:
        """The data's statistics or the systematics; and the simulation, if that is too small."""
        exact = _expected_z(self.binned.changed(lambda one: one.changed(_exact)), self.events)
        is_short = any(
            isinstance(one, VoronoiBins) and one.is_simulation_short for one in self.binned.bins
        )
        is_short |= self.z_error > _MOST_NOISE * self.z
        cause = "systematics" if self.z_without_systematics > _DOMINANT * exact else "statistics"
        return [cause, *["simulation"] * (is_short or exact > _DOMINANT * self.z)]

    def closure(self) -> float:
        """The least p-value of a region's simulated same-flavour events, given their control."""
        found = [1.0]
        for region in (one for one in self.simulated.tested if one.control is not None):
            predicted = replace(region, samples={}).predicted()
            misses = region.observed - predicted.total
            covariance = predicted.covariance + np.diag(region.variance + 1e-30)
            found.append(chdtrc(len(misses), misses @ np.linalg.solve(covariance, misses)))
        return float(min(found))


def curve_through(question: Question, known: list[Forecast]) -> list[Forecast]:
    """Through those, by rising luminosity, and on to either side of a discovery."""
    at, found = partial(Forecast.of, question), sorted(known, key=lambda one: one.luminosity)
    least, most = found[0].luminosity / _MOST_BEYOND, found[-1].luminosity * _MOST_BEYOND
    while found[0].z > DISCOVERY and found[0].luminosity > least / _MOST_BEYOND:
        found.insert(0, at(found[0].luminosity * (0.7 * DISCOVERY / found[0].z) ** 2))
    while found[-1].z < DISCOVERY and found[-1].luminosity < 0.99 * most:
        found.append(at(10 * found[-1].luminosity))
    if len(found) == 1:
        found.append(at(10 * found[0].luminosity))
    for _ in range(_MOST_STEPS):
        logs = np.log10([one.luminosity for one in found])
        crosses = np.diff([one.z > DISCOVERY for one in found])
        widths = np.diff(logs) * (1 + crosses)
        if widths.max() < 1.6 / _STEPS_IN_A_DECADE:
            break
        place = int(widths.argmax())
        found.insert(place + 1, at(10 ** logs[place : place + 2].mean()))
    return found


def discovery_luminosity(curve: list[Forecast]) -> float | None:
    """None if the curve does not cross 5 sigma. The bins change along it, so it is not smooth."""
    logs = isotonic_regression(np.log([max(one.z, 1e-6) for one in curve])).x
    if not logs[0] <= np.log(DISCOVERY) <= logs[-1]:
        return None
    luminosities = np.log([one.luminosity for one in curve])
    return float(np.exp(np.interp(np.log(DISCOVERY), logs, luminosities)))


def _expected_z(binned: Binned, events: float) -> float:
    model = binned.likelihood
    truth = fitted(model, model.data[None], 0, without=binned.is_tested)[0]
    truth[0, model.poi] = events
    return discovery_z(model, model.expected_data(truth)[0])


def _exact(one: Yield, **changes: Any) -> Yield:
    return replace(one, variance=0 * one.variance, unit=0, **changes)


def _resampled(region: Histograms, rng: np.random.Generator) -> Histograms:
    """As another simulation of that size might have filled the same bins."""

    def factors(nominal: Floats, variance: Floats) -> Floats:
        return rng.lognormal(0, np.minimum(np.sqrt(variance) / (np.abs(nominal) + 1e-30), 1))

    found = region.changed(lambda one: one.times(factors(one.nominal, one.variance)))
    if (control := region.expected_control) is None:
        return found
    return replace(found, control=control * factors(control, np.abs(control) * region.control_unit))

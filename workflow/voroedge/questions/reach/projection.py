"""The significance and the limit that a luminosity would give, on the counts that are expected."""

from dataclasses import dataclass, replace
from functools import partial
from statistics import stdev

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.stats import chi2

from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream
from voroedge.questions.limit.fitting import fitting
from voroedge.questions.limit.samples import Question
from voroedge.questions.limit.scan import MOST_EVENTS, asymptotic_limits, discovery_z, toy_scan
from voroedge.questions.limit.templates import Templates, Yield
from voroedge.questions.limit.workspace import workspace_of

DISCOVERY = 5

_TOYS, _RESAMPLES = 1000, 12
# An error sets the result if it is half of the variance, and a simulation if z is this uncertain.
_DOMINANT, _MOST_NOISE = 2**0.5, 0.15
_MOST_BEYOND = 100  # Times the luminosities that were asked for, either way.
_STEPS_IN_A_DECADE, _MOST_STEPS = 3, 9


@dataclass(frozen=True)
class Forecast:
    """At one luminosity, in 1/fb. templates: as data without signal would fill them.

    events: of the signal. simulated: the background's own same-flavour events in each bin.
    """

    luminosity: float
    templates: Templates
    events: float
    simulated: Floats
    z: float
    z_without_systematics: float
    z_error: float

    @classmethod
    def of(cls, question: Question, luminosity: float) -> "Forecast":
        """The weights of the question's samples are their events at 1/fb."""
        background = replace(question.background, weight=question.background.weight * luminosity)
        filled = Templates.of(replace(question, background=background), is_projection=True)
        asimov = {key: replace(one, observed=one.expected) for key, one in filled.channels.items()}
        templates, events = replace(filled, channels=asimov), question.signals.selected * luminosity
        plain = templates.changed(lambda _, one: Yield(one.nominal, 0 * one.errors))
        rng = stream(question.seed, "resamples")
        others = [_expected_z(_resampled(templates, rng), events) for _ in range(_RESAMPLES)]
        found = _expected_z(templates, events), _expected_z(plain, events)
        return cls(luminosity, templates, events, filled.region.observed, *found, stdev(others))

    def limits(self, seed: int) -> Floats:
        """(5,), in selected events, from -2 to +2 sigma."""
        with fitting(workspace_of(self.templates, 1, MOST_EVENTS)) as fitter:
            if self.templates.needs_toys:
                return toy_scan(fitter, _TOYS, seed, lambda: None).limits[1:]
            return asymptotic_limits(fitter, range(1, 6))

    def limited_by(self) -> list[str]:
        """The data's statistics or the systematics; and the simulation, if that is too small."""
        templates = self.templates.changed(lambda _, one: replace(one, errors=0 * one.errors))
        exact = _expected_z(templates, self.events)
        is_short = self.z_error > _MOST_NOISE * self.z or templates.is_simulation_short
        cause = "systematics" if self.z_without_systematics > _DOMINANT * exact else "statistics"
        return [cause, *["simulation"] * (is_short or exact > _DOMINANT * self.z)]

    def closure(self) -> float:
        """The p-value of the simulated same-flavour events, given what their control predicts."""
        region, noise = self.templates.region, self.templates.noise
        covariance = np.diag(2 * (noise * region.observed) ** 2 + 1e-30) + region.covariance
        misses = self.simulated - region.observed
        return float(chi2.sf(misses @ np.linalg.solve(covariance, misses), len(misses)))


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


def _expected_z(templates: Templates, events: float) -> float:
    with fitting(workspace_of(templates, 1, MOST_EVENTS)) as fitter:
        return discovery_z(fitter, fitter.expected_data(events))


def _resampled(templates: Templates, rng: np.random.Generator) -> Templates:
    """As another simulation of that size might have filled the same bins."""
    signal = templates.region.yields["signal"]
    errors = templates.noise, signal.errors / (signal.nominal + 1e-30)
    of_background, of_signal = (rng.lognormal(0, one.clip(0, 1)) for one in errors)

    def moved(name: str, one: Yield) -> Yield:
        factor = of_signal if name == "signal" else of_background
        return replace(one, nominal=one.nominal * factor, errors=one.errors * factor)

    return templates.changed(moved)

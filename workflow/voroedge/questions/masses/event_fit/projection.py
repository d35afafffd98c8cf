"""The errors that the fit would give at some luminosity, from a simulated signal and background.

The fit runs as it does on data, but on the counts that its model expects: Asimov's data set. The
simulation's own fluctuations, which a large weight would make look real, are thereby left out.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.seeds import stream
from voroedge.model.background import DATA
from voroedge.model.pairs import Pairs
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.dilepton_mass import MassHistogram
from voroedge.questions.masses.event_fit.edge import Edge, edge_interval
from voroedge.questions.masses.event_fit.edge_search import find_edge, with_edge_of, with_missing_pt
from voroedge.questions.masses.event_fit.measurement import Measurement, fitted_edges
from voroedge.questions.masses.event_fit.problems import FitSettings
from voroedge.questions.masses.folding.counts import Entries, ExpectedCounts
from voroedge.questions.masses.folding.problem import Problem
from voroedge.questions.masses.folding.regions import Regions
from voroedge.stats.goodness import POOR_FIT
from voroedge.stats.intervals import Interval, Intervals, from_edge_alone, intervals

_LEAST_SIMULATED = 50  # Of the signal's events, behind the cut that the fit would choose.
_DRAWS = 41  # The widths scatter by a factor of two, and the median of so many by 15%.
_RATIO_ERROR = 0.03


@dataclass(frozen=True)
class MassForecast:
    """The samples' weights are their events at a luminosity of 1. alone: the signal's own fit."""

    signal: EventSample
    background: EventSample
    alone: Measurement
    _with_cuts: dict[float, Measurement] = field(default_factory=dict)

    @classmethod
    def of(
        cls, signal: EventSample, background: EventSample, settings: FitSettings
    ) -> "MassForecast | str":
        """Or why the fit cannot measure that signal."""
        if not (signal.has_events and background.has_events):
            return "the simulation has too few same-flavour events for a fit"
        search = find_edge(signal.histogram) if signal.data.signature.has_edge else None
        if search and not search.is_located:
            return "the signal's dilepton mass shows no edge"
        alone = Measurement.of(signal, search, settings, lambda: None)
        if alone.objection:
            own = "has a dilepton edge, but" if search else "is there, but"
            return f"the signal {own} even without background {alone.objection}"
        if alone.goodness < POOR_FIT:
            return "the fit's model describes the signal badly, even without background"
        return cls(signal, background, alone, {0: alone})

    def intervals(self, luminosity: float) -> Intervals | None:
        """None if not even an edge would be found."""
        search, met, settings = None, 0.0, self.alone.settings
        if self.alone.edge:
            plain = find_edge(self._histogram(luminosity))
            if not (search := plain.with_best_cuts()).is_located:
                return None
            search = search if self._alone(search.met) else plain
            met = search.met
        expected = partial(self._expected, luminosity, met)
        found = Measurement.of(self.signal, search, settings, lambda: None, expected)
        if not found.objection:
            return intervals(found.solutions())
        names = settings.decays[0].quantity_names
        return from_edge_alone(self._usual_edge(search.model.histogram), names) if search else None

    def _alone(self, met: float) -> Measurement | None:
        """The signal's own fit behind that cut, if it has one."""
        if met not in self._with_cuts:
            if len((part := with_missing_pt(self.signal.histogram, met)).data) < _LEAST_SIMULATED:
                return None
            settings = replace(self.alone.settings, decays=[self.alone.fits[0].problem.steps])
            search = replace(find_edge(part), met=met)
            self._with_cuts[met] = Measurement.of(self.signal, search, settings, lambda: None)
        return self._with_cuts[met] if self._with_cuts[met].fits else None

    def _expected(self, luminosity: float, met: float, problem: Problem) -> Problem:
        fit, other = self._with_cuts[met].fits[0], self.background
        own, scale = fit.problem, luminosity * self.signal.unit
        is_used = other.role == DATA
        if other.pairs and own.edge:
            is_used &= own.edge.is_used(other.pairs.mass) & ~(other.pairs.imbalance < met)
        weight, errors = (
            -luminosity * other.unit * other.weight,
            np.full((len(is_used), 1), _RATIO_ERROR),
        )
        background = Entries(other.rows, weight, is_used & False, errors).take(is_used)

        def forecast(regions: Regions) -> ExpectedCounts:
            signal, has_control = scale * fit.signal_in(regions), other.background == "flavor"
            return ExpectedCounts(background, regions, signal, fit.variance_factor, has_control)

        weight, errors = scale * own.entries.weight, np.zeros((len(own.entries.weight), 1))
        entries = replace(own.entries, weight=weight, errors=errors, forecast=forecast)
        edge = problem.edge and own.edge and replace(problem.edge, is_used=own.edge.is_used)
        # With the toys that made the counts, their noise would pass for information.
        return replace(problem, entries=entries, edge=edge, unknown=0, seed=problem.seed + 1)

    def _usual_edge(self, expected: MassHistogram) -> Interval:
        """The interval of median width among random draws of the expected counts.

        A faint edge is placed by its last few events, which expected counts do not have.
        """
        assert isinstance(expected, _ExpectedHistogram)
        settings, found = self.alone.settings, []
        rng = stream(settings.seed, "projection", "edge")
        for _ in range(_DRAWS):
            drawn = rng.poisson(expected.counts).astype(float)
            search = find_edge(replace(expected, drawn=drawn))
            found.append(edge_interval(list(fitted_edges(search, settings.decays).values())))
        found.sort(key=lambda one: (one["high_68"] or np.inf) - (one["low_68"] or 0))
        return found[_DRAWS // 2]

    def _histogram(self, luminosity: float) -> "_ExpectedHistogram":
        assert self.alone.edge
        own, other = self.alone.edge.histogram, self.background.histogram
        units = luminosity * self.signal.unit, luminosity * self.background.unit
        data, control = (
            Pairs.join(list(map(_weighted, parts, units)))
            for parts in ((own.data, other.data), (own.control, other.control))
        )
        control = control if other.ratio else other.control
        return _ExpectedHistogram(
            **_fields(other, data=data, control=control),
            is_signal=np.arange(len(data)) < len(own.data),
            decay=self.alone.edge,
            unit=max(units),
        )


@dataclass(frozen=True, kw_only=True)
class _ExpectedHistogram(MassHistogram):
    """is_signal: for each of its data. decay: the signal's own fit. unit: the usual weight.

    drawn: random counts, to stand in for the expected ones.
    """

    is_signal: Bools
    decay: Edge
    unit: float
    drawn: Floats | None = None

    @cached_property
    def counts(self) -> Floats:
        """The decay as it is alone, over the smooth background that the simulation gives."""
        if self.drawn is not None:
            return self.drawn
        data, control = (_weighted(one, 1 / self.unit) for one in (self.data, self.control))
        simulated = MassHistogram(**_fields(self, data=data, control=control))
        share = data.weight[self.is_signal].sum() / self.decay.histogram.data.weight.sum()
        found = with_edge_of(self.decay, simulated, self.decay.value("signal") * share, ["signal"])
        return self.unit * found.model.expected(found.best.at)

    @cached_property
    def squared_weights(self) -> Floats:
        return self.counts

    def where(self, passes: Callable[[Pairs], Bools]) -> MassHistogram:
        data, control = (one.take(passes(one)) for one in (self.data, self.control))
        return replace(
            self, data=data, control=control, is_signal=self.is_signal[passes(self.data)]
        )


def _weighted(events: Pairs, factor: float) -> Pairs:
    return replace(events, weight=events.weight * factor)


def _fields(instance: MassHistogram, **changed: Any) -> dict[str, Any]:
    return {one.name: getattr(instance, one.name) for one in fields(MassHistogram)} | changed

"""The errors that the fit would give at some luminosity, from a simulated signal and background.

The fit runs as it does on data, but on the counts that its model expects: Asimov's data set. The
simulation's own fluctuations, which a large weight would make look real, are thereby left out.
"""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.seeds import stream
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.dilepton_mass import MassHistogram
from voroedge.questions.masses.event_fit.edge import Edge, edge_interval
from voroedge.questions.masses.event_fit.edge_search import TightCuts, find_edge, with_edge_of
from voroedge.questions.masses.event_fit.jet_bins import JetBins
from voroedge.questions.masses.event_fit.jet_fit import JetFit
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.questions.masses.event_fit.measurement import FitSettings, Measurement
from voroedge.stats.goodness import POOR_FIT
from voroedge.stats.intervals import Interval, Intervals, from_edge_alone, intervals

_LEAST_SIMULATED = 50  # Of the signal's events, behind the cuts that the fit would choose.
_DRAWS = 41  # The widths scatter by a factor of two, and the median of so many by 15%.


@dataclass(frozen=True)
class MassForecast:
    """The samples' weights are their events at a luminosity of 1. alone: the signal's own fit."""

    signal: EventSample
    background: EventSample
    alone: Measurement
    _jet_fits: dict[TightCuts | None, JetFit] = field(default_factory=dict)

    @classmethod
    def of(
        cls, signal: EventSample, background: EventSample, settings: FitSettings
    ) -> "MassForecast | str":
        """Or why the fit cannot measure that signal."""
        if signal.histogram is None or background.histogram is None:
            return "the simulation has too few same-flavour events for a fit"
        if not (search := find_edge(signal.histogram)).is_located:
            return "the signal's dilepton mass shows no edge"
        alone = Measurement.of(signal, search, settings, lambda: None)
        if alone.objection:
            return f"the signal has a dilepton edge, but even without background {alone.objection}"
        if alone.goodness < POOR_FIT:
            return "the fit's model describes the signal badly, even without background"
        return cls(signal, background, alone)

    def intervals(self, luminosity: float) -> Intervals | None:
        """None if the edge would not be found."""
        plain = find_edge(self._histogram(luminosity))
        if not (search := plain.with_best_cuts()).is_located:
            return None
        cuts = search.cuts
        if cuts and len(cuts.part_of(self.alone.edge.histogram).data) < _LEAST_SIMULATED:
            search = plain
        jets = partial(self._expected_jets, search.cuts)
        found = Measurement.of(self.signal, search, self.alone.settings, lambda: None, jets)
        if found.objection:
            return from_edge_alone(self._usual_edge(search.model.histogram))
        return intervals(found.solutions())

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
            found.append(edge_interval(search.fitted_with_each(settings.topologies)))
        found.sort(key=lambda one: (one["high_68"] or np.inf) - (one["low_68"] or 0))
        return found[_DRAWS // 2]

    def _histogram(self, luminosity: float) -> "_ExpectedHistogram":
        own, other = self.alone.edge.histogram, self.background.histogram
        assert other is not None
        units = luminosity * self.signal.unit, luminosity * self.background.unit
        data, control = (
            Dileptons.join(list(map(_weighted, parts, units)))
            for parts in ((own.data, other.data), (own.control, other.control))
        )
        control = control if other.ratio else other.control
        return _ExpectedHistogram(
            **_fields(other, data=data, control=control),
            is_signal=np.arange(len(data)) < len(own.data),
            decay=self.alone.edge,
            unit=max(units),
        )

    def _expected_jets(
        self, cuts: TightCuts | None, edge: Edge, rng: np.random.Generator
    ) -> JetSample:
        if cuts not in self._jet_fits:
            self._jet_fits[cuts] = self._jet_fit(cuts, edge)
        alone = self._jet_fits[cuts]
        bins, parts = alone.sample.bins, alone.model.components(alone.best.at)
        joint = JetSample.below(edge, rng, bins)
        signal = edge.parts["signal"][0] * joint.is_used
        events = bins.by_ll(np.exp(edge.histogram.centres), signal) + 0.01
        scale = (events / alone.best.values["signal_events"])[:, None, None]
        return replace(
            joint,
            observed=scale * (parts["quark"] + parts["other"]) + joint.background,
            signal_mixed=scale * alone.sample.signal_mixed,
            signal=replace(joint.signal, centre=events),
            is_expected=True,
        )

    def _jet_fit(self, cuts: TightCuts | None, edge: Edge) -> JetFit:
        """Of the signal alone, in the bins that the data would get."""
        histogram, own, settings = edge.histogram, self.alone.edge, self.alone.settings
        rng = stream(settings.seed, "projection")
        if cuts:
            own = find_edge(cuts.part_of(own.histogram)).fitted(own.model.topology)
        below = histogram.data.take(histogram.data.mass < own.mass)
        usual = below.weight @ below.weight / below.weight.sum()
        bins = JetBins.around(below.take(usual * rng.random(len(below)) < below.weight), own.mass)
        jets = JetSample.below(own, rng, bins)
        return JetFit.of(own, jets, jets.model(own, settings.jet_resolution))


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

    def take(self, of_data: Bools, of_control: Bools) -> MassHistogram:
        data, control = self.data.take(of_data), self.control.take(of_control)
        return replace(self, data=data, control=control, is_signal=self.is_signal[of_data])


def _weighted(events: Dileptons, factor: float) -> Dileptons:
    return replace(events, weight=events.weight * factor)


def _fields(instance: MassHistogram, **changed: Any) -> dict[str, Any]:
    return {one.name: getattr(instance, one.name) for one in fields(MassHistogram)} | changed

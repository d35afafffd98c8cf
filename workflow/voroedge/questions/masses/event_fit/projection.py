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
from voroedge.questions.masses.event_fit.control import Sample
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.edge_interval import edge_interval
from voroedge.questions.masses.event_fit.edge_search import find_edge, with_any_z
from voroedge.questions.masses.event_fit.focus import Focus, focused, is_located
from voroedge.questions.masses.event_fit.jet_bins import JetBins
from voroedge.questions.masses.event_fit.jet_fit import JetFit
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.questions.masses.event_fit.measurement import Measurement, Settings
from voroedge.questions.masses.event_fit.spectrum import Spectrum
from voroedge.questions.masses.event_fit.spectrum_model import (
    EDGE,
    EDGE_SHAPE,
    SECOND_EDGE,
    SpectrumModel,
)
from voroedge.questions.masses.verdict import POOR_FIT
from voroedge.stats.intervals import Interval, Intervals, from_edge_alone, intervals

_LEAST_SIMULATED = 50  # Of the signal's events, behind the cuts that the fit would choose.
_DRAWS = 41  # The widths scatter by a factor of two, and the median of so many by 15%.


@dataclass(frozen=True)
class Projection:
    """The samples' weights are their events at a luminosity of 1. alone: the signal's own fit."""

    signal: Sample
    background: Sample
    alone: Measurement
    _jet_fits: dict[Focus | None, JetFit] = field(default_factory=dict)

    @classmethod
    def of(cls, signal: Sample, background: Sample, settings: Settings) -> "Projection | str":
        """Or why the fit cannot measure that signal."""
        if signal.spectrum is None or background.spectrum is None:
            return "the simulation has too few same-flavour events for a fit"
        if not is_located(search := find_edge(signal.spectrum), None):
            return "the signal's dilepton mass shows no edge"
        alone = Measurement.of(signal, search, None, settings, lambda: None)
        if alone.objection:
            return f"the signal has a dilepton edge, but even without background {alone.objection}"
        if alone.goodness < POOR_FIT:
            return "the fit's model describes the signal badly, even without background"
        return cls(signal, background, alone)

    def intervals(self, luminosity: float) -> Intervals | None:
        """None if the edge would not be found."""
        search, focus = focused(plain := find_edge(self._spectrum(luminosity)))
        if not is_located(search, focus):
            return None
        if focus and len(focus.part_of(self.alone.edge.spectrum).data) < _LEAST_SIMULATED:
            search, focus = plain, None
        jets = partial(self._expected_jets, focus)
        found = Measurement.of(self.signal, search, focus, self.alone.settings, lambda: None, jets)
        if found.objection:
            return from_edge_alone(self._usual_edge(search.model.spectrum))
        return intervals(found.solutions())

    def _usual_edge(self, expected: Spectrum) -> Interval:
        """The interval of median width among random draws of the expected counts.

        A faint edge is placed by its last few events, which expected counts do not have.
        """
        settings, found = self.alone.settings, []
        rng = stream(settings.seed, "projection", "edge")
        for _ in range(_DRAWS):
            drawn = rng.poisson(expected.counts).astype(float)
            search = find_edge(_DrawnSpectrum(**_fields(expected, Spectrum), drawn=drawn))
            found.append(edge_interval(search.fitted_with_each(settings.topologies)))
        found.sort(key=lambda one: (one["high_68"] or np.inf) - (one["low_68"] or 0))
        return found[_DRAWS // 2]

    def _spectrum(self, luminosity: float) -> "_ExpectedSpectrum":
        own, other = self.alone.edge.spectrum, self.background.spectrum
        assert other is not None
        units = luminosity * self.signal.unit, luminosity * self.background.unit
        data, control = (
            Dileptons.join(list(map(_weighted, parts, units)))
            for parts in ((own.data, other.data), (own.control, other.control))
        )
        control = control if other.ratio else other.control
        return _ExpectedSpectrum(
            **_fields(other, Spectrum, data=data, control=control),
            is_signal=np.arange(len(data)) < len(own.data),
            decay=self.alone.edge,
            unit=max(units),
        )

    def _expected_jets(
        self, focus: Focus | None, edge: Edge, rng: np.random.Generator
    ) -> JetSample:
        if focus not in self._jet_fits:
            self._jet_fits[focus] = self._jet_fit(focus, edge)
        alone = self._jet_fits[focus]
        bins, parts = alone.sample.bins, alone.model.components(alone.best.at)
        joint = JetSample.below(edge, rng, bins)
        in_narrow_bins = edge.model.components(edge.best.at)["signal"][0] * joint.is_used
        ll_bins = bins.ll_bins(np.exp(edge.spectrum.centres))
        events = np.bincount(ll_bins, in_narrow_bins, bins.shape[1]) + 0.01
        fitted = alone.model.parameters.named(alone.best.at)["signal_events"]
        scale = (events / fitted)[:, None, None]
        mixed, signal = scale * alone.sample.signal_mixed, replace(joint.signal, centre=events)
        return _ExpectedJets(
            **_fields(joint, JetSample, signal_mixed=mixed, signal=signal),
            counts=scale * (parts["quark"] + parts["other"]) + joint.background,
        )

    def _jet_fit(self, focus: Focus | None, edge: Edge) -> JetFit:
        """Of the signal alone, in the bins that the data would get."""
        spectrum, own, settings = edge.spectrum, self.alone.edge, self.alone.settings
        rng = stream(settings.seed, "projection")
        if focus:
            own = find_edge(focus.part_of(own.spectrum)).fitted(own.model.topology)
        below = spectrum.data.take(spectrum.data.mass < own.mass)
        usual = below.weight @ below.weight / below.weight.sum()
        bins = JetBins.around(below.take(usual * rng.random(len(below)) < below.weight), own.mass)
        jets = JetSample.below(own, rng, bins)
        return JetFit.of(own, jets, jets.model(own, settings.jet_resolution))


@dataclass(frozen=True, kw_only=True)
class _ExpectedSpectrum(Spectrum):
    """is_signal: for each of its data. decay: the signal's own fit. unit: the usual weight."""

    is_signal: Bools
    decay: Edge
    unit: float

    @cached_property
    def counts(self) -> Floats:
        """The decay as it is alone, over the smooth background that the simulation gives."""
        data, control = (_weighted(one, 1 / self.unit) for one in (self.data, self.control))
        simulated = Spectrum(**_fields(self, Spectrum, data=data, control=control))
        model, own = SpectrumModel(simulated, self.decay.model.topology), self.decay.model
        known = {key: own.parameters.named(self.decay.best.at)[key] for key in EDGE + EDGE_SHAPE}
        known["signal"] *= data.weight[self.is_signal].sum() / own.spectrum.data.weight.sum()
        start = model.parameters.changed(model.parameters.centre, **known)
        return self.unit * model.expected(with_any_z(model, start, [*known, *SECOND_EDGE]).at)

    @cached_property
    def squared_weights(self) -> Floats:
        return self.counts

    def take(self, of_data: Bools, of_control: Bools) -> Spectrum:
        data, control = self.data.take(of_data), self.control.take(of_control)
        return replace(self, data=data, control=control, is_signal=self.is_signal[of_data])


@dataclass(frozen=True, kw_only=True)
class _DrawnSpectrum(Spectrum):
    drawn: Floats

    @cached_property
    def counts(self) -> Floats:
        return self.drawn

    @cached_property
    def squared_weights(self) -> Floats:
        return self.drawn


@dataclass(frozen=True)
class _ExpectedJets(JetSample):
    counts: Floats
    is_expected = True

    @property
    def observed(self) -> Floats:
        return self.counts

    def variances(self, events: Dileptons) -> Floats:
        """Each stands for that many events, which will count one each."""
        return events.weight


def _weighted(events: Dileptons, factor: float) -> Dileptons:
    return replace(events, weight=events.weight * factor)


def _fields(instance: Any, kind: Any, **changed: Any) -> dict[str, Any]:
    return {one.name: getattr(instance, one.name) for one in fields(kind)} | changed

"""How many of the events are signal, and how likely each one is."""

import math
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.questions.masses.event_fit.control import Sample
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.edge_search import with_any_z
from voroedge.questions.masses.event_fit.focus import Focus
from voroedge.questions.masses.event_fit.jet_bins import LEADING_CLASSES
from voroedge.questions.masses.event_fit.jet_fit import JetFit
from voroedge.questions.masses.event_fit.spectrum_model import (
    EDGE_SHAPE,
    SECOND_EDGE,
    SpectrumModel,
)

_LEAST_EVENTS = 10


@dataclass(frozen=True)
class Yields:
    """edge: as measured. rest: the same edge fitted to the events that fail the focus."""

    sample: Sample
    edge: Edge
    focus: Focus | None
    rest: Edge | None

    @classmethod
    def of(cls, sample: Sample, edge: Edge, focus: Focus | None) -> "Yields":
        spectrum = focus.part_of(sample.spectrum, False) if focus and sample.spectrum else None
        if spectrum is None or len(spectrum.data) < _LEAST_EVENTS:
            return cls(sample, edge, focus, None)
        model, value = (
            SpectrumModel(spectrum, edge.model.topology),
            edge.model.parameters.named(edge.best.at),
        )
        held = ["edge", *EDGE_SHAPE]
        start = model.parameters.changed(
            model.parameters.centre, signal=1, **{k: value[k] for k in held}
        )
        found = with_any_z(model, start, held + SECOND_EDGE)
        return cls(sample, edge, focus, Edge(model, found, edge.weight_factor))

    def count(self, part: str) -> tuple[float, float]:
        """Of "signal" or "z" outside the masks, in the input's weights; and its error."""
        edges = [one for one in (self.edge, self.rest) if one]
        shares = [one.model.shares(part, one.best.at).sum() for one in edges]
        values, errors = (
            np.transpose([(one.value(part), one.error(part)) for one in edges]) * shares
        )
        return self.sample.unit * float(values.sum()), self.sample.unit * math.hypot(*errors)

    def probabilities(self, jets: JetFit | None) -> Floats:
        """For each row of the input, from its event's dilepton mass and hardest jet."""
        data, places = self.sample.data, self.sample.places
        events, found = (
            data.dileptons.take(places),
            np.where(data.dileptons.is_mixed_flavor, 0, np.nan),
        )
        odds = _odds(self.edge, events) * (_jet_odds(jets, events) if jets else 1)
        if self.focus:
            odds = np.where(
                self.focus.passes(events), odds, _odds(self.rest, events) if self.rest else np.nan
            )
        found[places] = odds / (1 + odds)
        return found[np.unique(data.event, return_inverse=True)[1]]


def _odds(edge: Edge, events: Dileptons) -> Floats:
    parts, spectrum = edge.model.components(edge.best.at), edge.spectrum
    odds = parts["signal"][0] / (parts["background"][0] + parts["z"][0] + 1e-12)
    return np.asarray(
        np.interp(np.log(events.mass), spectrum.centres[spectrum.is_open], odds[spectrum.is_open])
    )


def _jet_odds(fit: JetFit, events: Dileptons) -> Floats:
    """1 where the jets' model does not reach, or knows no background."""
    sample, spectrum = fit.sample, fit.edge.spectrum
    parts = {name: one[:LEADING_CLASSES] for name, one in fit.model.components(fit.best.at).items()}
    if not sample.background.any():
        return np.ones(len(events))
    signal, background = (
        (one + 1e-20) / (one + 1e-20).sum(axis=(0, 2, 3), keepdims=True)
        for one in (parts["quark"] + parts["other"], parts["background"])
    )
    odds = (signal / background).ravel()[sample.bins.own_places(events)[events.rank == 0]]
    return np.where(np.append(sample.is_used, False)[spectrum.bin_of(events.mass)], odds, 1.0)

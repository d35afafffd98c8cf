"""How many of the events are signal, and how likely each one is."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.edge_search import TightCuts, with_edge_of
from voroedge.questions.masses.event_fit.jet_bins import LEADING_CLASSES
from voroedge.questions.masses.event_fit.jet_fit import JetFit

_LEAST_EVENTS = 10


@dataclass(frozen=True)
class Yields:
    """edge: as measured, in the events that pass any tighter cuts."""

    sample: EventSample
    edge: Edge
    cuts: TightCuts | None

    @cached_property
    def rest(self) -> Edge | None:
        """The same edge, fitted to the events that fail those."""
        if not (self.cuts and self.sample.histogram):
            return None
        others = self.cuts.part_of(self.sample.histogram, False)
        return with_edge_of(self.edge, others, 1, []) if len(others.data) >= _LEAST_EVENTS else None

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
        events = data.dileptons.take(places)
        found = np.where(data.dileptons.is_mixed_flavor, 0, np.nan)
        odds = _odds(self.edge, events) * (_jet_odds(jets, events) if jets else 1)
        if self.cuts:
            odds = np.where(
                self.cuts.passes(events), odds, _odds(self.rest, events) if self.rest else np.nan
            )
        found[places] = odds / (1 + odds)
        return found[np.unique(data.event, return_inverse=True)[1]]


def _odds(edge: Edge, events: Dileptons) -> Floats:
    parts, histogram = edge.parts, edge.histogram
    odds = parts["signal"][0] / (parts["background"][0] + parts["z"][0] + 1e-12)
    is_open = histogram.is_open
    return np.asarray(np.interp(np.log(events.mass), histogram.centres[is_open], odds[is_open]))


def _jet_odds(fit: JetFit, events: Dileptons) -> Floats:
    """1 where the jets' model does not reach, or knows no background."""
    sample, histogram = fit.sample, fit.edge.histogram
    parts = {name: one[:LEADING_CLASSES] for name, one in fit.model.components(fit.best.at).items()}
    if not sample.background.any():
        return np.ones(len(events))
    signal, background = (
        (one + 1e-20) / (one + 1e-20).sum(axis=(0, 2, 3), keepdims=True)
        for one in (parts["quark"] + parts["other"], parts["background"])
    )
    odds = (signal / background).ravel()[sample.bins.own_places(events)[events.rank == 0]]
    return np.where(histogram.looked_up(sample.is_used, events.mass), odds, 1.0)

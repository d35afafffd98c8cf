"""What the events say of a signal: which decay, its masses, its size, how well it fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.kinematics.topologies.base import Topology
from voroedge.questions.masses.event_fit.agreement import p_value_of_jets, p_value_of_pairs
from voroedge.questions.masses.event_fit.calibration import Calibration
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.detector_prior import LEPTON_SCALE_ERROR
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.edge_search import (
    EdgeSearch,
    SecondEdge,
    TightCuts,
    with_edge_of,
)
from voroedge.questions.masses.event_fit.jet_bins import LEADING_CLASSES
from voroedge.questions.masses.event_fit.jet_fit import JetFit, allowed
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.stats.goodness import POOR_FIT, worst_of
from voroedge.stats.profile import Profile, solutions

# With unrelated jets, eight samples of 50 to 600 events gained up to 5, and three of 1,100 up to 8:
# what the mixing gets wrong grows with the events.
_NEEDED_BOUNDARY_GAIN, _FOR_EACH_EVENT = 8, 0.005
_MOST_UNPHYSICAL_COST = 8
_MOST_EDGE_ERROR = 0.08  # Relative. With more, the jets cannot be sorted by m_ll over its endpoint.
_LEAST_FOR_JETS, _LEAST_OUTSIDE_CUTS = 20, 10
# A fainter second decay counts among the background, with a warning.
_MOST_SECOND_SHARE = 0.15
_SECOND_EDGE_BUDGET = 0.2


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    topologies: list[Topology]
    jet_resolution: float
    jet_scale_error: float
    calibration: Calibration | None
    seed: int


@dataclass(frozen=True)
class Measurement:
    """edges: one for each topology, best first. fits: of the jets, for the decays still allowed.

    costs: of each topology, above the best. objection: why the jets give no masses.
    """

    sample: EventSample
    cuts: TightCuts | None
    settings: FitSettings
    edges: list[Edge]
    fits: list[JetFit]
    costs: dict[str, float]
    objection: str

    @classmethod
    def of(
        cls,
        sample: EventSample,
        search: EdgeSearch,
        settings: FitSettings,
        advance: Callable[[], object],
        jets_below: Callable[[Edge, np.random.Generator], JetSample] = JetSample.below,
    ) -> "Measurement":
        edges = search.fitted_with_each(settings.topologies)
        stopped = partial(cls, sample, search.cuts, settings, edges, [], {})
        if all(one.is_open_above or one.measurement[1] > _MOST_EDGE_ERROR for one in edges):
            return stopped("it is placed too loosely for the jets to give masses")
        if edges[0].value("signal") < _LEAST_FOR_JETS:
            return stopped("its events are too few for the jets to give masses")
        # The same bins and templates serve all the decays, so that their costs can be compared.
        jets, fits = jets_below(edges[0], stream(settings.seed, "mixing")), []
        advance()
        for edge in edges:
            model = jets.model(edge, settings.jet_resolution)
            model = settings.calibration.applied_to(model, jets) if settings.calibration else model
            fits.append(JetFit.of(edge, jets, model))
            advance()
        fits, costs = allowed(fits)
        advance()
        objection = ""
        if fits[0].boundary_gain < _NEEDED_BOUNDARY_GAIN + _FOR_EACH_EVENT * jets.signal_events:
            objection = (
                "the jets show no boundary that belongs to it, so the masses are not measured"
            )
        elif fits[0].unphysical_cost > _MOST_UNPHYSICAL_COST:
            objection = "the jets' boundary fits no cascade: it needs a negative m4^2"
        return cls(sample, search.cuts, settings, edges, fits, costs, objection)

    @property
    def edge(self) -> Edge:
        return self.fits[0].edge if self.fits else self.edges[0]

    @cached_property
    def second_edge(self) -> SecondEdge:
        return SecondEdge.beside(self.edge)

    @cached_property
    def goodness(self) -> float:
        """The second edge has a small part of the budget, since its p-value is only a bound."""
        tests = [p_value_of_pairs(self.edge.model, self.edge.best)]
        tests += [p_value_of_jets(one.sample, one.model, one.best) for one in self.fits[:1]]
        second = self.second_edge
        is_large = second.share > _MOST_SECOND_SHARE and second.p_value < POOR_FIT * 10
        return min(worst_of(*tests), second.p_value / _SECOND_EDGE_BUDGET if is_large else 1)

    @property
    def scale_errors(self) -> dict[str, float]:
        return {"edge": LEPTON_SCALE_ERROR, "jet_edge": self.settings.jet_scale_error}

    def solutions(self) -> list[Profile]:
        found = []
        for fit in self.fits:
            errors, factor = self.scale_errors, fit.threshold_factor
            found += solutions([one.widened(errors, factor) for one in fit.walks.profiles])
        return found

    def count(self, part: str) -> tuple[float, float]:
        """Of "signal" or "z" outside the masks, in the input's weights; and its error."""
        edges = [one for one in (self.edge, self._rest) if one]
        shares = [one.model.shares(part, one.best.at).sum() for one in edges]
        fitted = [(one.value(part), one.error(part)) for one in edges]
        values, errors = np.transpose(fitted) * shares
        return self.sample.unit * float(values.sum()), self.sample.unit * math.hypot(*errors)

    def probabilities(self) -> Floats:
        """Of being signal, for each row of the input, from its event's m_ll and hardest jet."""
        data, places = self.sample.data, self.sample.places
        events = data.dileptons.take(places)
        found = np.where(data.dileptons.is_mixed_flavor, 0, np.nan)
        odds = _odds(self.edge, events) * (_jet_odds(self.fits[0], events) if self.fits else 1)
        if self.cuts:
            outside = _odds(self._rest, events) if self._rest else np.nan
            odds = np.where(self.cuts.passes(events), odds, outside)
        found[places] = odds / (1 + odds)
        return found[np.unique(data.event, return_inverse=True)[1]]

    @cached_property
    def _rest(self) -> Edge | None:
        """The same edge, fitted to the events that fail the tighter cuts."""
        if not (self.cuts and self.sample.histogram):
            return None
        others = self.cuts.part_of(self.sample.histogram, False)
        is_enough = len(others.data) >= _LEAST_OUTSIDE_CUTS
        return with_edge_of(self.edge, others, 1, []) if is_enough else None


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

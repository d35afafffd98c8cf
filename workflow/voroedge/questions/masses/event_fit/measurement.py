"""What the events say of a signal: which decay, its masses, its size, how well it fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.kinematics.topologies.steps import Steps
from voroedge.model.background import DATA
from voroedge.questions.masses.event_fit.agreement import p_value_of_pairs
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge import DECISIVE_GAIN, Edge
from voroedge.questions.masses.event_fit.edge_search import (
    EdgeSearch,
    SecondEdge,
    with_edge_of,
    with_missing_pt,
)
from voroedge.questions.masses.event_fit.problems import FitSettings, objection_to, problems_of
from voroedge.questions.masses.folding.agreement import p_value_of_rows, signal_odds
from voroedge.questions.masses.folding.calibration import Calibration
from voroedge.questions.masses.folding.fit import HOPELESS, Folding, folded
from voroedge.questions.masses.folding.problem import Problem
from voroedge.stats.goodness import POOR_FIT, worst_of
from voroedge.stats.profile import Profile, solutions

# The chain has to fit better than mixed events do. A table's cannot be mixed, so there it needs a
# gain in log-likelihood, and more for each event: unrelated jets gained that in design samples.
_NEEDED_IN_A_TABLE, _FOR_EACH_EVENT = 3, 0.015
_LEAST_OUTSIDE_CUTS = 10
# A fainter second decay counts among the background, with a warning.
_MOST_SECOND_SHARE = 0.15
_SECOND_EDGE_BUDGET = 0.2


@dataclass(frozen=True)
class Measurement:
    """edges: of each decay, if the chain has one. fits: of the decays still allowed, best first.

    met: the cut that the edge needed. costs: of each decay, above the best.
    objection: why the rows give no masses.
    """

    sample: EventSample
    met: float
    settings: FitSettings
    edges: dict[Steps, Edge]
    fits: list[Folding]
    costs: dict[str, float]
    objection: str

    @classmethod
    def of(
        cls,
        sample: EventSample,
        search: EdgeSearch | None,
        settings: FitSettings,
        advance: Callable[[], object],
        expected: Callable[[Problem], Problem] = lambda problem: problem,
    ) -> "Measurement":
        """expected: what a forecast makes of each problem."""
        edges, met = fitted_edges(search, settings.decays), search.met if search else 0
        problems = list(map(expected, problems_of(sample, edges, met, settings)))
        if objection := objection_to(problems[0], sample, edges):
            return cls(sample, met, settings, edges, [], {}, objection)
        handicaps = [one.best.least / one.weight_factor for one in edges.values()] or [0]
        found = _compared(problems, handicaps, settings.calibration, advance)
        fits = [
            one
            for one, cost in sorted(found, key=lambda one: one[1])
            if one and cost < DECISIVE_GAIN
        ]
        entries = problems[0].entries
        needed = _NEEDED_IN_A_TABLE + _FOR_EACH_EVENT * entries.information
        if fits[0].boundary_gain < needed * (entries.rows.momenta is None):
            objects = (
                "jets show no boundary that belongs to it" if edges else "rows show no boundary"
            )
            objection = f"the {objects}, so the masses are not measured"
        costs_by_name = {
            one.steps.name: cost for one, (_, cost) in zip(problems, found, strict=True)
        }
        return cls(sample, met, settings, edges, fits, costs_by_name, objection)

    @property
    def edge(self) -> Edge | None:
        return (
            self.edges.get(self.fits[0].problem.steps)
            if self.fits
            else next(iter(self.edges.values()), None)
        )

    @cached_property
    def second_edge(self) -> SecondEdge | None:
        return SecondEdge.beside(self.edge) if self.edge else None

    @cached_property
    def goodness(self) -> float:
        """The second edge has a small part of the budget, since its p-value is only a bound."""
        tests = [p_value_of_rows(one) for one in self.fits[:1]]
        if not (self.edge and (second := self.second_edge)):
            return worst_of(*tests)
        tests.append(p_value_of_pairs(self.edge.model, self.edge.best))
        is_large = second.share > _MOST_SECOND_SHARE and second.p_value < POOR_FIT * 10
        return min(worst_of(*tests), second.p_value / _SECOND_EDGE_BUDGET if is_large else 1)

    def solutions(self) -> list[Profile]:
        return [one for fit in self.fits for one in solutions(fit.profiles)]

    def count(self, part: str) -> tuple[float, float]:
        """Of "signal" or "z" outside the masks, in the input's weights; and its error."""
        if not self.edge:
            entries = self.fits[0].problem.entries if self.fits else None
            own = entries.size if entries and part == "signal" else (0, 0)
            return self.sample.unit * own[0], self.sample.unit * own[1]
        edges = [one for one in (self.edge, self._rest) if one]
        shares = [one.model.shares(part, one.best.at).sum() for one in edges]
        fitted = [(one.value(part), one.error(part)) for one in edges]
        values, errors = np.transpose(fitted) * shares
        return self.sample.unit * float(values.sum()), self.sample.unit * math.hypot(*errors)

    def probabilities(self) -> Floats:
        """Of being signal, for each row of the input, from all of its event's masses."""
        sample, events = self.sample, self.sample.samples[0]
        odds = signal_odds(self.fits[0]) if self.fits else np.full(len(sample.role), np.nan)
        if self.edge and (pairs := sample.pairs):
            of_mass = _odds(self.edge, pairs.mass)
            if self.met:
                outside = _odds(self._rest, pairs.mass) if self._rest else np.nan
                of_mass = np.where(pairs.imbalance >= self.met, of_mass, outside)
            odds = np.where(np.isnan(odds), of_mass, odds)
        is_mixed = sample.pairs.is_mixed_flavor if sample.pairs else False
        chances = np.where(sample.role == DATA, odds / (1 + odds), np.where(is_mixed, 0, np.nan))
        found = np.full(events.data.event.max() + 1, np.nan)
        found[events.data.event[events.row]] = chances[: len(events.row)]
        return found[events.data.event]

    @cached_property
    def _rest(self) -> Edge | None:
        """The same edge, fitted to the events that fail the tighter cut."""
        if not (self.met and self.edge):
            return None
        others = with_missing_pt(self.sample.histogram, self.met, False)
        is_enough = len(others.data) >= _LEAST_OUTSIDE_CUTS
        return with_edge_of(self.edge, others, 1, []) if is_enough else None


def _compared(
    problems: list[Problem],
    handicaps: list[float],
    calibration: Calibration | None,
    advance: Callable[[], object],
) -> list[tuple[Folding | None, float]]:
    """The decays compete without the calibration, which would hold only its own to its values."""
    is_own = [bool(calibration and one.steps == calibration.steps) for one in problems]
    found: list[tuple[Folding | None, float]] = [(None, one - min(handicaps)) for one in handicaps]
    if any(cost < HOPELESS and not own for (_, cost), own in zip(found, is_own, strict=True)):
        found = folded(problems, handicaps, advance)
    for place in np.flatnonzero(is_own):
        if calibration and (cost := found[place][1]) < DECISIVE_GAIN:
            ((fit, _),) = folded([calibration.applied_to(problems[place])], [0], advance)
            found[place] = fit, cost
    return found


def fitted_edges(search: EdgeSearch | None, decays: list[Steps]) -> dict[Steps, Edge]:
    """Best first."""
    found = [(one, search.fitted(one.of_pair)) for one in decays] if search else []
    return dict(sorted(found, key=lambda one: one[1].best.least))


def _odds(edge: Edge, masses: Floats) -> Floats:
    parts, histogram = edge.parts, edge.histogram
    odds = parts["signal"][0] / (sum(parts[k][0] for k in ("background", "simulated", "z")) + 1e-12)
    is_open = histogram.is_open
    return np.asarray(np.interp(np.log(masses), histogram.centres[is_open], odds[is_open]))

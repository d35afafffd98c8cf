"""The whole fit by forward folding, of one decay or of several that compete."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.questions.masses.folding.counts import Counts
from voroedge.questions.masses.folding.likelihood import Folded
from voroedge.questions.masses.folding.problem import COORDINATES, JET_SCALES, Problem
from voroedge.questions.masses.folding.regions import Regions
from voroedge.questions.masses.folding.scale import SCALE, Valley
from voroedge.questions.masses.folding.search import (
    Fitted,
    descended,
    regions_of_data,
    regions_of_toys,
    rough_minima,
)
from voroedge.questions.masses.folding.templates import (
    Template,
    drifting,
    mixed_rows,
    right_rows,
    wrong_rows,
)
from voroedge.stats.minimiser import minimized
from voroedge.stats.profile import Profile

HOPELESS = 20
"""A cost so far above the best that no finer fit would make it good."""

STEPS = 3
"""How often `folded` calls `advance`."""

_REGIONS = 400
_MOST_VALLEYS = 3


@dataclass(frozen=True)
class Folding:
    """Of one decay. valleys: best first."""

    valleys: list[Valley]

    @property
    def lowest(self) -> Fitted:
        return self.valleys[0].lowest

    @property
    def problem(self) -> Problem:
        return self.lowest.model.problem

    @property
    def variance_factor(self) -> float:
        return self.valleys[0].variance_factor

    @property
    def profiles(self) -> list[Profile]:
        own = (one.profile for one in self.valleys)
        return [replace(one, costs=one.costs / self.variance_factor) for one in own]

    @property
    def converged(self) -> bool:
        return self.valleys[0].converged

    def signal_in(self, regions: Regions) -> Floats:
        """The fitted counts in any regions."""
        problem, at, count = self.problem, self.lowest.best.at, self.problem.toy_count
        templates = [
            right_rows(problem, regions, count, at),
            *wrong_rows(problem, regions, count, at),
        ]
        return np.asarray(sum(one.counts_at(at) for one in templates))

    @cached_property
    def boundary_gain(self) -> float:
        """Over a fit in which rows from mixed events take the place of the right ones."""
        return _gain(self.lowest.model, self.lowest.best.at)

    @property
    def uncalibrated_gain(self) -> float:
        """The same with the usual constraints, under which wrong rows may have any smooth shape."""
        usual = replace(self.problem, constrained=lambda parameters: parameters)
        return _gain(replace(self.lowest.model, problem=usual), self.lowest.best.at)


def _gain(model: Folded, at: Floats) -> float:
    own, counts = model.right, mixed_rows(model.problem, model.data.regions)
    sizes = replace(own, places=own.places[-2:], slopes=own.slopes[-2:], moves=0 * own.moves)
    without = replace(model, right=replace(sizes, counts=counts), reach=1)
    costs = [minimized(one, at, COORDINATES + JET_SCALES, 0.1).least for one in (without, model)]
    return costs[0] - costs[1]


def folded(
    problems: Sequence[Problem],
    handicaps: Sequence[float],
    advance: Callable[[], object],
    starts: Sequence[Floats] = (),
) -> list[tuple[Folding | None, float]]:
    """Each problem's fit, unless it is hopeless; and its cost above the best.

    They must have the same entries. starts: coordinates, instead of a search.
    """
    costs, entries = np.array(handicaps) - min(handicaps), problems[0].entries
    data, rough = entries.counted_in(regions_of_data(problems[0])), dict[int, list[Fitted]]()
    # The decays share their wrong rows, whose noise would otherwise decide between them.
    for number in np.flatnonzero(costs < 2 * HOPELESS).tolist():
        shared = next((one[0].model.wrong for one in rough.values()), None)
        rough[number] = rough_minima(problems[number], data, starts, shared)
    advance()
    costs = _with(costs, handicaps, {k: one[0].cost for k, one in rough.items()})
    lead = rough[first := int(costs.argmin())][0]
    problem = problems[first]
    data = entries.counted_in(regions_of_toys(lead, _REGIONS // (1 if problem.is_simple else 2)))
    wrong = wrong_rows(problem, data.regions, 8 * problem.few_toys, lead.best.at)
    finer = {k: _finer(one, data, wrong) for k, one in rough.items() if costs[k] < HOPELESS}
    advance()
    wrong = wrong_rows(
        problem,
        data.regions,
        max(problem.toy_count, 16 * problem.few_toys),
        finer[first][0].best.at,
    )
    fits = {k: Folding(_valleys(one, wrong)) for k, one in finer.items()}
    advance()
    costs = _with(costs, handicaps, {k: one.valleys[0].cost for k, one in fits.items()})
    return [(fits.get(number), float(cost)) for number, cost in enumerate(costs)]


def _with(costs: Floats, handicaps: Sequence[float], found: dict[int, float]) -> Floats:
    """Those of the decays that were fitted anew, above the best of them."""
    own, costs = np.array([one + handicaps[k] for k, one in found.items()]), costs.copy()
    costs[list(found)] = own - own.min()
    return costs


def _finer(rough: list[Fitted], data: Counts, wrong: list[Template]) -> list[Fitted]:
    """In the final regions, but with few toys. Best first."""
    problem, found = rough[0].model.problem, list[Fitted]()
    for one in (one for one in rough[:_MOST_VALLEYS] if one.cost < rough[0].cost + HOPELESS):
        if found and not problem.edge:
            wrong = wrong_rows(problem, data.regions, 8 * problem.few_toys, one.best.at)
        model = Folded.at(problem, data, wrong, 2 * problem.few_toys, one.best.at)
        found.append(descended(model, SCALE, 2, 4))
    found.sort(key=lambda one: one.cost)
    return [one for one in found if one.cost < found[0].cost + HOPELESS]


def _valleys(starts: list[Fitted], wrong: list[Template]) -> list[Valley]:
    """Best first."""
    lead = starts[0]
    problem, data, at = lead.model.problem, lead.model.data, lead.best.at
    if not problem.is_simple:  # The valley may then be long.
        wrong = drifting(wrong, problem, data.regions, 8 * problem.few_toys, at, lead.drift)
    found: list[Valley] = []
    for start in starts:
        if not any(one.apparent.passes(start.coordinates) for one in found):
            model = Folded.at(problem, data, wrong, problem.toy_count, start.best.at)
            found.append(Valley.through(model, min((one.cost for one in found), default=np.inf)))
    return sorted(found, key=lambda one: one.cost)

"""From nothing but the events to the maxima of the likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.derivatives import linearised
from voroedge.core.seeds import stream
from voroedge.questions.masses.folding.counts import Counts, Entries
from voroedge.questions.masses.folding.likelihood import Folded
from voroedge.questions.masses.folding.problem import COORDINATES, Problem
from voroedge.questions.masses.folding.regions import Regions
from voroedge.questions.masses.folding.rows import Particles
from voroedge.questions.masses.folding.templates import Template, toy_axes, wrong_rows
from voroedge.stats.minimiser import Minimum, minimized

_FEWEST_REGIONS = 50
_SCAN_TOYS = 2**11
_STARTS = 16  # For each free coordinate.
_CLASSES = np.array([0.2, 0.55, 0.9])  # The share of the rows that are softer than each.
_SPREAD = 2  # Of the starts' gaps, in ln.


@dataclass(frozen=True)
class Fitted:
    """is_settled: whether its toys were made so near the minimum that their slopes hold there."""

    model: Folded
    best: Minimum
    is_settled: bool

    @property
    def cost(self) -> float:
        return self.best.least

    @property
    def coordinates(self) -> Floats:
        return self.model.problem.coordinates(self.best.at)

    @property
    def covariance(self) -> Floats:
        """Of the coordinates."""
        own = self.best.parameters.indices(COORDINATES)
        return np.asarray(self.best.covariance[np.ix_(own, own)])

    @cached_property
    def drift(self) -> Floats:
        """Every parameter's covariance with the mass ratio, which points along the valley."""
        model, at = self.model, self.best.at
        information = model.descent_and_information(at, np.ones(len(at), bool))[1]
        covariance = np.linalg.inv(information + model.parameters.precision)
        return np.asarray(covariance[model.parameters.places["mass_ratio"]])

    def is_near(self, other: "Fitted") -> bool:
        """Within three of the other's errors."""
        shift = self.coordinates - other.coordinates
        return bool(shift @ np.linalg.pinv(other.covariance) @ shift < 9)


def descended(
    model: Folded, fixed: Sequence[str] = (), tolerance: float = 1, most_steps: int = 10
) -> Fitted:
    """Each step makes the toys anew at the minimum that the last ones gave."""

    def cost(one: Folded) -> float:
        return one.cost(one.centre) + one.parameters.penalty(one.centre)

    for taken in range(most_steps + 1):
        best = minimized(model, model.centre, fixed, 0.05, 20)
        if (is_settled := cost(model) - best.cost < tolerance) or taken == most_steps:
            break
        new = model.moved_to(best.at)
        kept = (cost(model) - cost(new)) / (cost(model) - best.cost)
        reach = min(model.reach * (1.5 if kept > 0.7 else 1 if kept > 0.3 else 0.4), Folded.reach)
        model = replace(new if kept > 0 else model, reach=reach)
    return Fitted(model, best, is_settled)


def regions_of_data(problem: Problem) -> Regions:
    axes = problem.entries.data.axes
    order = stream(problem.seed, "regions").permutation(axes.shape[1])
    return Regions.around(
        axes[:, order],
        problem.fineness,
        min(_FEWEST_REGIONS, len(order) // 3),
        _classes(problem.entries),
    )


def regions_of_toys(fitted: Fitted, count: int) -> Regions:
    """Most go to the rows that are right, which hold the boundary."""
    problem = fitted.model.problem
    axes = toy_axes(problem, fitted.best.at, 2**14)
    return Regions.around(
        axes,
        problem.fineness,
        min(count, 9 ** len(axes), axes.shape[1] // 4),
        _classes(problem.entries),
    )


def _classes(entries: Entries) -> list[Floats]:
    return [np.unique(entries.quantiles(one, _CLASSES)) for one in entries.rows.hardness]


def rough_minima(
    problem: Problem, data: Counts, starts: Sequence[Floats], shared: list[Template] | None
) -> list[Fitted]:
    """Best first. starts: coordinates to try, instead of a scan. shared: a rival's wrong rows."""
    centre, count = problem.parameters.centre, problem.few_toys
    tried = [problem.with_coordinates(centre, one) for one in starts or _candidates(problem)]
    # Unless an edge has fixed the pair, the wrong rows hold much of the masses too.
    if problem.edge and not shared:
        shared = wrong_rows(problem, data.regions, 8 * count, tried[0])

    def model(at: Floats, toys: int) -> Folded:
        return Folded.at(
            problem, data, shared or wrong_rows(problem, data.regions, toys, at), toys, at
        )

    def descent(at: Floats) -> Fitted:
        found = descended(model(at, count), (), 2, 3)
        return found if shared else descended(model(found.best.at, count), (), 2, 3)

    scanned = [minimized(model(at, _SCAN_TOYS), at, COORDINATES, 1, 3) for at in tried]
    scanned.sort(key=lambda one: one.cost)
    found = [
        descent(one.at) for one in scanned[: len(problem.steps.mass_names) - bool(problem.edge)]
    ]
    found = [one if one.is_settled else descent(one.best.at) for one in distinct(found)[:2]]
    lead = min(found, key=lambda one: one.cost)
    rivals = problem.steps.rivals(lead.coordinates)
    return distinct(
        found + [descent(problem.with_coordinates(lead.best.at, one)) for one in rivals]
    )


def distinct(found: list[Fitted]) -> list[Fitted]:
    kept: list[Fitted] = []
    for one in sorted(found, key=lambda one: one.cost):
        kept += [one] * (not any(one.is_near(other) for other in kept))
    return kept


def _candidates(problem: Problem) -> list[Floats]:
    from scipy.stats import qmc

    steps, edge, toys = problem.steps, problem.edge, problem.toys(128)
    sizes = [len(one.sets[:3]) for one in steps.signature.measured]
    own, count = np.cumsum([0, *sizes[:-1]]), len(steps.mass_names)

    def middles(gaps: Floats, ratio: float) -> Floats:
        """Of ln of each squared mass."""
        true = toys.at_rest(np.r_[gaps, ratio], 0)[0][:-1]
        found = np.median(Particles(steps.signature, list(true)).axes[own], axis=1)
        return np.r_[2 * np.log(steps.edge(np.r_[gaps, ratio])), found[1:]] if edge else found

    def quantiles(share: float) -> Floats:
        return np.array(
            [problem.entries.quantiles(one, share) for one in problem.entries.rows.axes[own]]
        )

    centre = np.full(count - 1, quantiles(0.5).mean() / 2)
    inverse = np.linalg.pinv(linearised(lambda gaps: middles(gaps, 0.5), centre, 0.05)[1], 0.02)
    found, shares = [], qmc.Sobol(count + 1, rng=stream(0, "starts")).random(64)
    for *gaps, ratio, share in shares[: _STARTS * (count - bool(edge))]:
        wanted = quantiles(0.2 + 0.7 * share)
        wanted[0] = 2 * edge.place if edge else wanted[0]
        gaps, ratio = centre + _SPREAD * (2 * np.array(gaps) - 1), 0.1 + 0.7 * ratio
        for _ in range(2):
            gaps = np.clip(gaps + (wanted - middles(gaps, ratio)) @ inverse, 0, 10)
        if edge:
            slopes = linearised(lambda at: np.log(steps.edge(at)), np.r_[gaps, ratio])
            gaps += (edge.place - slopes[0]) * slopes[1][:-1] / (slopes[1][:-1] ** 2).sum()
        found.append(np.r_[gaps, ratio])
    return found

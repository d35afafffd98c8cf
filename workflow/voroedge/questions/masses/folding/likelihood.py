"""The likelihood that the toys give, near the parameters at which they were made."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.derivatives import linearised
from voroedge.questions.masses.folding.counts import Counts
from voroedge.questions.masses.folding.problem import COORDINATES, JET_SCALES, Problem
from voroedge.questions.masses.folding.templates import Template, right_rows
from voroedge.stats.parameters import Parameters
from voroedge.stats.poisson import PoissonModel, Slopes

_REACH = 0.15  # In any coordinate: so far the slopes are trusted.
_FAR = 0.5  # In ln(1 - mass_ratio), along which the boundary changes little.
_MANY_TOYS = 2**16


@dataclass(frozen=True, eq=False)
class Folded(PoissonModel):
    """Each kind's counts change with the parameters as their slopes at `centre` say.

    right: the right rows, made there from `count` toys. wrong: the other kinds, which stay.
    first: the parameters at which the slopes were made, if not at the centre.
    """

    problem: Problem
    data: Counts
    wrong: list[Template]
    count: int
    centre: Floats
    right: Template
    reach: float = _REACH
    first: Floats | None = None

    @classmethod
    def at(
        cls, problem: Problem, data: Counts, wrong: list[Template], count: int, at: Floats
    ) -> "Folded":
        return cls(problem, data, wrong, count, at, right_rows(problem, data.regions, count, at))

    def moved_to(self, at: Floats) -> "Folded":
        """Many toys keep their slopes while the masses move little."""
        first = self.centre if self.first is None else self.first
        (*gaps, ratio), (*before, last) = map(self.problem.coordinates, (at, first))
        moves = np.r_[np.subtract(gaps, before) / _REACH, np.log((1 - ratio) / (1 - last)) / _FAR]
        if self.count < _MANY_TOYS or np.abs(moves).max() > 1:
            return self.at(self.problem, self.data, self.wrong, self.count, at)
        right = right_rows(self.problem, self.data.regions, self.count, at, self.right)
        return replace(self, centre=at, right=right, first=first)

    @property
    def counts(self) -> Floats:
        return self.data.excess + self.data.floor

    @cached_property
    def parameters(self) -> Parameters:
        usual = self.problem.parameters
        reach = np.where(self._moving.any(axis=0), self.reach, np.inf)
        reach[self.right.places] = 10 * self.reach * usual.widths[self.right.places]
        low, high = (np.clip(self.centre + one, usual.low, usual.high) for one in (-reach, reach))
        return replace(usual, low=low, high=high)

    def parts(self, at: Floats) -> Floats:
        """(kinds, bins)"""
        found = np.array([one.counts_at(at) for one in (self.right, *self.wrong)])
        found[0] *= np.exp(np.arcsinh(self._moved(at)))
        return found

    def expected(self, at: Floats) -> Floats:
        pulled = at[self.parameters.places["background"]] @ self.data.shifts
        floor = self.data.floor
        return np.asarray(np.maximum(self.parts(at).sum(axis=0) + floor + pulled, floor / 100))

    def slopes(self, at: Floats, free: Bools) -> Iterator[Slopes]:
        parts, own = self.parts(at), np.zeros((len(at), len(self.counts)), np.float32)
        for template, part in zip((self.right, *self.wrong), parts, strict=True):
            own[template.places] += template.slopes * part.astype(np.float32)
        moves = self.right.moves * (parts[0] / np.hypot(1, self._moved(at)))
        own[np.nonzero(self._moving)[1]] += moves[np.nonzero(self._moving)[0]]
        own[self.parameters.places["background"]] = self.data.shifts
        yield Slopes(slice(None), self.expected(at), own[free], np.eye(len(at))[:, free])

    def _moved(self, at: Floats) -> Floats:
        """In ln of the right rows' counts, to first order. They are followed in a line."""
        return np.asarray((self._moving @ (at - self.centre)) @ self.right.moves)

    def cost(self, at: Floats) -> float:
        return super().cost(at) + self._edge_miss(at) ** 2 / 2

    def descent_and_information(self, at: Floats, free: Bools) -> tuple[Floats, Floats]:
        descent, information = super().descent_and_information(at, free)
        slopes = self._edge[1]
        return descent - slopes * self._edge_miss(at), information + np.outer(slopes, slopes)

    @cached_property
    def constraints(self) -> Floats:
        """The information that is not the counts': the nuisance parameters', and the edge's."""
        return np.asarray(self.parameters.precision + np.outer(self._edge[1], self._edge[1]))

    @property
    def by_edge(self) -> Floats:
        """The slopes of the dilepton edge, in units of its error."""
        return self._edge[1]

    def _edge_miss(self, at: Floats) -> float:
        return float(self._edge[0] + self._edge[1] @ (at - self.centre))

    @cached_property
    def _edge(self) -> tuple[float, Floats]:
        """By how many of its errors the dilepton edge is missed at the centre, and the slopes."""
        problem, slopes = self.problem, np.zeros(len(self.centre))
        if not (edge := problem.edge):
            return 0, slopes
        mass, rises = linearised(
            problem.steps.edge, problem.coordinates(self.centre), vectorised=True
        )
        slopes = rises / mass @ self._moving[:-1]
        slopes[scale := problem.parameters.places["lepton_scale"]] = 1
        return float(
            np.log(mass) + self.centre[scale] - edge.place
        ) / edge.error, slopes / edge.error

    @cached_property
    def _moving(self) -> Floats:
        """(m, parameters): what moves the rows, the coordinates and the jets' scale."""
        parameters, found = (
            self.problem.parameters,
            np.zeros((len(self.right.moves), len(self.centre))),
        )
        found[np.arange(len(found) - 1), parameters.indices(COORDINATES)] = 1
        found[-1, parameters.indices(JET_SCALES)] = 1
        return found

"""A smooth function that is fitted to values of the first toys, by Poisson regression."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.stats.minimiser import Minimum, minimized
from voroedge.stats.parameters import Parameter, Parameters

# Of the terms, for one toy. It keeps them finite where no toy of a class is selected.
_PRECISION = 2e-4
_FEW = 4096


@dataclass(frozen=True)
class Regression:
    """exp(terms @ basis). basis: (b, n). values: (n,), with a mean near 1. weight: (n,)."""

    basis: Floats
    values: Floats
    weight: Floats

    @cached_property
    def parameters(self) -> Parameters:
        width = (_PRECISION * len(self.values)) ** -0.5
        return Parameters.of({"terms": Parameter(np.zeros(len(self.basis)), width)})

    @cached_property
    def best(self) -> Minimum:
        """A part of many toys gives the start."""
        start = self.parameters.centre
        if (part := len(self.values) // 8) >= _FEW // 2:
            start = Regression(self.basis[:, :part], self.values[:part], self.weight[:part]).best.at
        return minimized(self, start, tolerance=len(self.values) / _FEW / 4, most_steps=30)

    def at(self, basis: Floats) -> Floats:
        """For all the toys."""
        logs = (self.best.at + self.best.step).astype(np.float32) @ basis
        return np.asarray(np.exp(np.minimum(logs, self._most)))

    def following(self, changes: Floats) -> Floats:
        """(b, c): how the terms follow each of the changes (c, n) of the values."""
        rises = self.basis @ (changes * self.weight).T
        return np.linalg.solve(self.best.information, rises).astype(np.float32)

    def cost(self, at: Floats) -> float:
        return float(self._fitted(at).sum(dtype=float) - at @ self._seen)

    def descent_and_information(self, at: Floats, free: Bools) -> tuple[Floats, Floats]:
        fitted = self._fitted(at)
        rooted = self.basis * np.sqrt(fitted)
        return self._seen - self.basis @ fitted, rooted @ rooted.T

    def _fitted(self, at: Floats) -> Floats:
        return np.asarray(
            self.weight * np.exp(np.minimum(at.astype(np.float32) @ self.basis, 2 * self._most))
        )

    @cached_property
    def _most(self) -> float:
        """In ln: well above the largest value, which only a runaway would reach."""
        return float(np.log(self.values.max(where=self.weight > 0, initial=1))) + 3

    @cached_property
    def _seen(self) -> Floats:
        return np.asarray(self.basis @ (self.weight * self.values), float)

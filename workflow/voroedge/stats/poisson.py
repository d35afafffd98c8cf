"""The likelihood of counts in bins."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints

LEAST_EXPECTED = 1e-9


@dataclass(frozen=True)
class Slopes:
    """Of a run of bins. Its few own variables save carrying every parameter through them.

    expected: (bins,). own: (k, bins), by those variables. chain: (parameters, k), theirs.
    """

    bins: slice
    expected: Floats
    own: Floats
    chain: Floats


class PoissonModel(ABC):
    @property
    @abstractmethod
    def counts(self) -> Floats:
        """(bins,)"""

    @abstractmethod
    def expected(self, at: Floats) -> Floats:
        """(bins,)"""

    @abstractmethod
    def slopes(self, at: Floats, free: Bools) -> Iterator[Slopes]:
        """Those by a parameter that is not free may be left zero."""

    def cost(self, at: Floats) -> float:
        expected = self.expected(at).astype(np.float64) + LEAST_EXPECTED
        return float(expected.sum() - self.counts[self._filled] @ np.log(expected[self._filled]))

    def descent_and_information(self, at: Floats, free: Bools) -> tuple[Floats, Floats]:
        descent, information = np.zeros(len(at)), np.zeros((len(at), len(at)))
        for part in self.slopes(at, free):
            expected, kind = part.expected + LEAST_EXPECTED, part.own.dtype
            misses = (self.counts[part.bins] / expected - 1).astype(kind)
            descent += part.chain @ (part.own @ misses)
            scaled = part.own / np.sqrt(expected).astype(kind)
            information += part.chain @ (scaled @ scaled.T) @ part.chain.T
        return descent, information

    def jacobian(self, at: Floats, free: Bools) -> Floats:
        """(parameters, bins), of `expected`."""
        parts = self.slopes(at, free)
        return np.hstack([one.chain.astype(one.own.dtype) @ one.own for one in parts])

    @cached_property
    def _filled(self) -> Ints:
        return np.flatnonzero(self.counts)

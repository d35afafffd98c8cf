"""The data beside a fitted model in one invariant mass, as a picture shows them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats

Weighted = tuple[Floats, Floats]
"""Values, and their weights."""


@dataclass(frozen=True)
class Comparison:
    """mass: its name, such as m_ll. counted: what an entry is. edges: in GeV.

    variance: of `seen`. expected: for each part of the model, from the bottom of the stack.
    """

    mass: str
    counted: str
    edges: Floats
    seen: Floats
    variance: Floats
    expected: dict[str, Floats]

    @classmethod
    def of(
        cls,
        mass: str,
        counted: str,
        data: Weighted,
        model: Mapping[str, Weighted],
        limits: tuple[float, float],
    ) -> "Comparison":
        bins = int(np.clip(np.sqrt(len(data[0])) / 1.5, 10, 45))
        edges = np.linspace(*limits, bins + 1)

        def summed(values: Floats, weights: Floats) -> Floats:
            return np.histogram(values, bins, limits, weights=weights)[0]

        expected = {name: summed(*part) for name, part in model.items() if part[1].sum() > 0.5}
        return cls(mass, counted, edges, summed(*data), summed(data[0], data[1] ** 2), expected)

    def as_numbers(self) -> dict[str, Any]:
        """For the JSON."""
        own = {"edges": self.edges, "observed": self.seen, "variance": self.variance}
        numbers = {name: values.tolist() for name, values in own.items()}
        expected = {name: values.tolist() for name, values in self.expected.items()}
        return {"counted": self.counted, **numbers, "expected": expected}

    @classmethod
    def from_numbers(cls, mass: str, numbers: Mapping[str, Any]) -> "Comparison":
        edges, seen, variance = (np.array(numbers[k]) for k in ("edges", "observed", "variance"))
        expected = {name: np.array(values) for name, values in numbers["expected"].items()}
        return cls(mass, numbers["counted"], edges, seen, variance, expected)

    @property
    def pulls(self) -> Floats:
        expected = np.sum(list(self.expected.values()), axis=0)
        per_entry = max(self.variance.sum() / self.seen.sum(), 1e-9) if self.seen.sum() > 0 else 1
        return np.asarray((self.seen - expected) / np.sqrt(per_entry * np.maximum(expected, 1)))


def invariant_masses(one: Floats, two: Floats, ll: Floats, is_folded: bool) -> dict[str, Floats]:
    """From the squares. one: the jet's with the near lepton, or the lower of its two."""
    names = ("m_jl_low", "m_jl_high") if is_folded else ("m_jl_near", "m_jl_far")
    squares = zip(("m_ll", *names, "m_jll"), (ll, one, two, one + two + ll), strict=True)
    return {name: np.sqrt(np.maximum(square, 0)) for name, square in squares}

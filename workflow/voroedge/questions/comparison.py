"""The data beside a model in one variable, as a picture shows them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.bins import round_edges

FROM_CONTROL = {"symmetric": "from the control", "drell_yan": "Drell-Yan"}
"""The labels of those parts of the background."""
SIMULATION = "all from simulation"
Weighted = tuple[Floats, Floats]
"""Values, and their weights."""


@dataclass(frozen=True)
class Comparison:
    """mass: the variable's name, such as m_ll. counted: what an entry is.

    seen: None without data. variance: of `seen`.
    expected: for each part of the model, from the bottom of the stack. error: of their sum.
    control: the control sample, scaled to the background. lines: further outlines, by their labels.
    masked: data that are not tested. order: all the samples' names, which sets their colours.
    """

    mass: str
    counted: str
    edges: Floats
    seen: Floats | None
    variance: Floats
    expected: dict[str, Floats]
    error: Floats | None = None
    control: Floats | None = None
    lines: dict[str, Floats] = field(default_factory=dict)
    masked: Floats | None = None
    order: Sequence[str] = ()

    @classmethod
    def of(
        cls,
        mass: str,
        counted: str,
        data: Weighted,
        model: Mapping[str, Weighted],
        limits: tuple[float, float],
    ) -> "Comparison":
        """The bins end within the limits, since the model may."""
        edges = round_edges(*limits, len(data[0]))
        edges = edges[:-1] if len(edges) > 2 and edges[-1] > limits[1] else edges
        expected = {
            name: summed(edges, *part) for name, part in model.items() if part[1].sum() > 0.5
        }
        seen, variance = summed(edges, *data), summed(edges, data[0], data[1] ** 2)
        return cls(mass, counted, edges, seen, variance, expected)

    def with_error(self, values: Floats, slopes: Floats, covariance: Floats) -> "Comparison":
        """values: (n, m), spread evenly over each of a model's n bins. slopes: (k, n), of those."""
        place, count = np.searchsorted(self.edges, values, "right"), len(self.edges) + 1
        cells = (count * np.arange(len(values))[:, None] + place).ravel()
        shares = np.bincount(cells, minlength=count * len(values)).reshape(-1, count)[:, 1:-1]
        own = slopes @ (shares / values.shape[1])
        variance = (own * (covariance @ own)).sum(axis=0)
        return replace(self, error=np.sqrt(np.maximum(variance, 0)))

    @property
    def total(self) -> Floats:
        return np.asarray(np.sum([0 * self.variance, *self.expected.values()], axis=0))

    def as_numbers(self) -> dict[str, Any]:
        """For the JSON."""
        own = {"edges": self.edges, "observed": self.seen, "variance": self.variance}
        own |= {"error": self.error, "control": self.control}
        numbers = {name: None if one is None else one.tolist() for name, one in own.items()}
        expected = {name: values.tolist() for name, values in self.expected.items()}
        lines: dict[str, Any] = (
            {"lines": {k: one.tolist() for k, one in self.lines.items()}} if self.lines else {}
        )
        lines |= {} if self.masked is None else {"masked": self.masked.tolist()}
        return {"counted": self.counted, **numbers, "expected": expected, **lines}

    @classmethod
    def from_numbers(cls, mass: str, numbers: Mapping[str, Any]) -> "Comparison":
        edges, variance = np.array(numbers["edges"], float), np.array(numbers["variance"])
        seen, error, control, masked = (
            None if numbers.get(key) is None else np.array(numbers[key])
            for key in ("observed", "error", "control", "masked")
        )
        expected, lines = (
            {name: np.array(values) for name, values in numbers.get(key, {}).items()}
            for key in ("expected", "lines")
        )
        return cls(
            mass, numbers["counted"], edges, seen, variance, expected, error, control, lines, masked
        )


def summed(edges: Floats, values: Floats, weights: Floats) -> Floats:
    """For bins of one width."""
    sums = np.histogram(values, len(edges) - 1, (edges[0], edges[-1]), weights=weights)[0]
    return np.asarray(sums, float)


def invariant_masses(one: Floats, two: Floats, ll: Floats, is_folded: bool) -> dict[str, Floats]:
    """From the squares. one: the jet's with the near lepton, or the lower of its two."""
    names = ("m_jl_low", "m_jl_high") if is_folded else ("m_jl_near", "m_jl_far")
    squares = zip(("m_ll", *names, "m_jll"), (ll, one, two, one + two + ll), strict=True)
    return {name: np.sqrt(np.maximum(square, 0)) for name, square in squares}

"""A user's own bins: the edges of some quantities."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.requirements import Requirement
from voroedge.kinematics.signature import Signature

MOST_BINS = 200
FORMAT = 1
"""Of stored bins."""


@dataclass(frozen=True)
class Entries:
    """Events as the bins take them. points: (1 or 2, n, d), in the input's units.

    is_tested, is_control: (n,), where each counts, outside the masks. rows: a factor on its weight.
    """

    points: Floats
    quantities: dict[str, Floats]
    is_tested: Bools
    is_control: Bools
    rows: Floats | float = 1
    signature: Signature | None = None


@dataclass(frozen=True)
class Grid:
    """The edges of each quantity; the last one changes fastest. With none there is one bin."""

    edges: dict[str, Floats]

    @classmethod
    def of(cls, given: Mapping[str, Sequence[Any]]) -> "Grid":
        edges = {}
        for name, values in given.items():
            try:
                edges[str(name)] = own = np.array(values, float)
            except (TypeError, ValueError):
                own = np.zeros(0)
            if own.ndim != 1 or len(own) < 2 or not (own[1:] > own[:-1]).all():
                raise InputError(f"the edges of {name} must be two or more rising numbers")
        if (found := cls(edges)).count > MOST_BINS:
            raise InputError(f"{found.count:,} bins are over the limit of {MOST_BINS}")
        return found

    @property
    def count(self) -> int:
        return math.prod(len(one) - 1 for one in self.edges.values())

    @property
    def names(self) -> list[str]:
        return list(self.edges)

    def places(self, entries: Entries, axes: list[str]) -> Ints:
        """-1 outside the edges."""
        place = np.zeros(len(entries.is_tested), np.int64)
        for name, edges in self.edges.items():
            own = np.searchsorted(edges, values_of(entries, name, axes), "right") - 1
            is_inside = (place >= 0) & (own >= 0) & (own < len(edges) - 1)
            place = np.where(is_inside, place * (len(edges) - 1) + own, -1)
        return place

    def as_numbers(self) -> dict[str, Any]:
        """JSON has no infinity, so that is text."""
        edges = {
            name: [one if math.isfinite(one) else str(one) for one in own.tolist()]
            for name, own in self.edges.items()
        }
        return {"format": FORMAT, "edges": edges}


def bin_labels(edges: Mapping[str, Sequence[Any]]) -> list[str]:
    """Of a grid's bins, in their order."""
    ranges = (
        [f"{float(low):g} to {float(high):g}" for low, high in pairwise(one)]
        for one in edges.values()
    )
    return list(map(", ".join, product(*ranges)))


def values_of(entries: Entries, name: str, axes: list[str]) -> Floats:
    """Of a quantity, of an axis, or of the mass whose square an axis is."""
    if name in entries.quantities:
        return entries.quantities[name]
    plain = [one.casefold() for one in axes]
    for axis, power in (name.casefold(), 1), (f"m2{name[1:]}", 0.5):
        if axis in plain:
            return np.asarray(entries.points[0, :, plain.index(axis)] ** power)
    Requirement.of(name, "quantity", entries.signature)
    raise InputError(f"bins in {name} need event files, or tables with such a column")

"""Voronoi regions with soft borders, so that their counts change smoothly with the masses.

A row is shared among the nearest nodes of a lattice, and each node belongs to the nearest centre.
The data are shared out in the same way as the toys, so the softness brings no bias.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product
from math import prod

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from voroedge.core.array_types import Floats, Ints
from voroedge.questions.masses.folding.rows import Particles, Rows
from voroedge.voronoi.regions import nearest, region_of, relaxed

_NODES_ACROSS = 2  # Of a region.
_FOR_EACH_CENTRE = 12


@dataclass(frozen=True)
class Regions:
    """knots: for each axis, its values at the nodes. centres: (k, d), in steps of the lattice.

    classes: for each hardness, its value in the middle of each class. Every region is counted in
    every class.
    """

    knots: list[Floats]
    centres: Floats
    classes: list[Floats]

    @classmethod
    def around(cls, axes: Floats, fineness: Floats, count: int, classes: list[Floats]) -> "Regions":
        """axes: (d, n) of rows in a random order, about as many of which go into each region."""
        nodes = _NODES_ACROSS * fineness * (count / fineness.prod()) ** (1 / len(axes))
        knots = [
            np.unique(np.quantile(one, np.linspace(0.003, 0.997, max(round(size), 3))))
            for one, size in zip(axes, nodes, strict=True)
        ]
        knots = [np.linspace(0, 1, len(one)) if one[-1] <= 1 else one for one in knots]
        knots = [one if len(one) > 1 else np.r_[one, one + 1] for one in knots]
        places = np.transpose(cls(knots, axes, classes).places(axes[:, : _FOR_EACH_CENTRE * count]))
        centres = relaxed(places[:count], places, 2)
        # One that owns no node would stay empty.
        return cls(knots, centres[np.unique(cls(knots, centres, classes)._owners)], classes)

    def __len__(self) -> int:
        return len(self.centres) * prod(map(len, self.classes))

    @property
    def middles(self) -> Floats:
        """(d + h, bins): the axes and the hardness in the middle of each."""
        own = [
            np.interp(one, range(len(k)), k)
            for one, k in zip(self.centres.T, self.knots, strict=True)
        ]
        classes = np.array([*product(*self.classes)]).T
        return np.vstack([np.tile(own, classes.shape[1]), np.repeat(classes, len(self.centres), 1)])

    def smoothed(self, values: Floats) -> Floats:
        """(bins, ...): the mean of the nearest regions in each class."""
        own = values.reshape(len(values) // len(self.centres), len(self.centres), *values.shape[1:])
        return np.asarray(own[:, self._neighbours].mean(axis=2).reshape(values.shape))

    @cached_property
    def _neighbours(self) -> Ints:
        return nearest(self.centres, self.centres, min(2 ** len(self.knots) * 2, len(self.centres)))

    def in_classes(self, hardness: Floats) -> Floats:
        """(classes, n): each row's share in each. A table has one class, and no hardness."""
        shares = (
            np.array([np.interp(own, middles, one) for one in np.eye(len(middles))], np.float32)
            for own, middles in zip(hardness, self.classes, strict=False)
        )
        return reduce(_outer, shares, np.ones((1, hardness.shape[1]), np.float32))

    def places(self, axes: Floats) -> list[Floats]:
        own = zip(axes, self.knots, strict=True)
        return [np.interp(one, knots, np.arange(len(knots))) for one, knots in own]

    def members(self, rows: Rows | Particles) -> csr_array:
        """(n, bins): each row's share in each."""
        (own,) = self.with_slopes(rows.axes, False)
        own.sum_duplicates()
        return hstack([diags_array(one) @ own for one in self.in_classes(rows.hardness)], "csr")

    def with_slopes(self, axes: Floats, has_slopes: bool = True) -> list[csr_array]:
        """(n, k): each row's share in each region, and then its slopes along each axis."""
        nodes, parts, slopes = np.zeros(axes.shape[1], np.int32), [], []
        for place, knots in zip(self.places(axes), self.knots, strict=True):
            below = np.minimum(place.astype(np.int32), len(knots) - 2)
            nodes, share = nodes * len(knots) + below, (place - below).astype(np.float32)
            slope = (1 / np.diff(knots)).astype(np.float32)[below]
            slope *= (place > 0) & (place < len(knots) - 1)
            parts.append(np.array([1 - share, share]))
            slopes.append(np.array([-slope, slope]))
        regions = self._corners[nodes].ravel()
        starts = np.arange(0, len(regions) + 1, 2 ** len(parts), dtype=np.int32)
        factors = [parts, *([*parts[:k], one, *parts[k + 1 :]] for k, one in enumerate(slopes))]
        shape = len(nodes), len(self.centres)
        return [
            csr_array((reduce(_outer, own).T.ravel(), regions, starts), shape)
            for own in factors[: None if has_slopes else 1]
        ]

    @property
    def _shape(self) -> list[int]:
        return list(map(len, self.knots))

    @cached_property
    def _owners(self) -> Ints:
        return region_of(
            np.indices(self._shape, float).reshape(len(self.knots), -1).T, self.centres
        )

    @cached_property
    def _corners(self) -> Ints:
        """(nodes, 2^d): the regions of the corners of the cell above each."""
        corners = np.indices([2] * len(self.knots)).reshape(len(self.knots), -1)
        nodes = np.arange(len(self._owners))[:, None] + np.ravel_multi_index(corners, self._shape)
        return self._owners.take(nodes, mode="clip").astype(np.int32)


def _outer(first: Floats, second: Floats) -> Floats:
    return (first[:, None] * second).reshape(-1, second.shape[1])

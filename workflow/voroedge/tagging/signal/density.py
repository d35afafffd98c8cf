"""The density of the excess near a place, and its slope, from the Voronoi cells round it.

A cell's density is its net weight over its volume. A mask takes volume away, as a wall does.
"""

from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

from voroedge.core.array_types import Floats, Singles
from voroedge.core.seeds import stream
from voroedge.tagging.signal.excess import Excess
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import tessellate
from voroedge.voronoi.regions import nearest, region_of, region_sums

RADII = 0.2, 0.1, 0.05, 0.025
"""Of the Gaussians that weigh the cells, in units of the frame's sides. Each halves the last."""

_CELLS = {2: 1024, 3: 2048}  # Spread evenly, and as many again where the rows are.
_JITTER = 0.03
_MASK_NEIGHBOURS, _LEAST_EXPOSURE = 8, 0.01
_BLOCK = 64
_FAINTEST = np.float32(1e-9)  # Its fourth power is still a normal number; smaller ones are slow.


@dataclass(frozen=True)
class Local:
    """At each of n places, within one radius. Lengths are in units of that radius.

    density, error, background: (n,). slope, offset: (n, d); the second leads away from a wall.
    curvature: (n, d, d). chi2: (n,), of the slope against none.
    """

    density: Floats
    error: Floats
    background: Floats
    slope: Floats
    offset: Floats
    curvature: Floats
    chi2: Floats


@dataclass(frozen=True)
class Density:
    """On coarse cells, whose number does not grow with the sample. Their centres are no rows, so
    that a flat excess gives each cell the same density on average.

    origin, units: from the data's coordinates to ours. centres: (k, d). volumes: (k,).
    sums: (k, ...), of each cell: its volume, net weight, background and shifts. variances: (k,).
    """

    origin: Floats
    units: Floats
    centres: Floats
    volumes: Floats
    sums: Floats
    variances: Floats

    @classmethod
    def of(cls, excess: Excess, box: Box, units: Floats) -> "Density":
        origin, is_inside = box.lower + box.spans / 2, box.contains(excess.points)
        points, half = (excess.points[is_inside] - origin) / units, box.spans / units / 2
        centres = _centres(points, half)
        hidden = (excess.hidden[box.contains(excess.hidden)] - origin) / units
        volumes = tessellate(centres, (-half, half)).volumes * _exposure(centres, points, hidden)
        variance = excess.variances(RADII[1] * units)
        columns = excess.net, np.maximum(-excess.net, 0), *excess.shifts.T, variance
        cell = region_of(points, centres)
        *sums, variances = region_sums(cell, (one[is_inside] for one in columns), len(centres)).T
        return cls(origin, units, centres, volumes, np.column_stack([volumes, *sums]), variances)

    @property
    def size(self) -> float:
        """The excess in all, or its error if that is larger."""
        return float(max(self.sums[:, 1].sum(), np.sqrt(self.variances.sum() + 1)))

    def placed(self, points: Floats) -> Floats:
        return (points - self.origin) / self.units

    def around(self, places: Floats) -> list[Local]:
        """For each of RADII. places: in our coordinates."""
        first, second = np.triu_indices(places.shape[1] + 1)
        extended = np.column_stack([np.ones(len(self.centres)), self.centres])
        powers = extended[:, first] * extended[:, second]
        plain = (self.sums[..., None] * powers[:, None]).reshape(len(powers), -1)
        columns = plain.astype(np.float32), (self.variances[:, None] * powers).astype(np.float32)
        blocks = np.split(places, np.arange(_BLOCK, len(places), _BLOCK))
        sums = np.concatenate([self._weighed(block, *columns) for block in blocks], axis=1)
        square = np.zeros((places.shape[1] + 1,) * 2, np.int64)
        square[first, second] = square[second, first] = np.arange(len(first))
        moments = sums.reshape(len(RADII), len(places), -1, len(first))[..., square]
        return [_fitted(one, places, radius) for one, radius in zip(moments, RADII, strict=True)]

    def _weighed(self, places: Floats, plain: Singles, variances: Singles) -> Floats:
        """(radii, places, columns). Squaring a Gaussian twice halves its radius."""
        centres = self.centres.astype(np.float32)
        logs = places.astype(np.float32) @ centres.T - (centres**2).sum(axis=1) / 2
        weights = np.exp((logs - logs.max(axis=1, keepdims=True)) / np.float32(RADII[0] ** 2))
        found = []
        for _ in RADII:
            squares = np.square(np.maximum(weights, _FAINTEST, out=weights))
            found.append(np.hstack([weights @ plain, squares @ variances]))
            weights = np.square(squares, out=squares)
        return np.array(found, np.float64)


def _centres(points: Floats, half: Floats) -> Floats:
    count, rng = _CELLS[len(half)], stream(0, "coarse cells")
    even = qmc.Sobol(len(half), rng=rng).random(count)
    near = points[rng.integers(len(points), size=count)] + rng.normal(0, _JITTER, even.shape)
    mirrored = 1 - np.abs(1 - ((near + half) / (2 * half)) % 2)
    return np.asarray((2 * np.vstack([even, mirrored]) - 1) * half)


def _exposure(centres: Floats, points: Floats, hidden: Floats) -> Floats | float:
    """The share of the rows round each centre that no mask hides."""
    if not len(hidden):
        return 1
    rows = nearest(centres, np.vstack([points, hidden]), min(_MASK_NEIGHBOURS, len(points)))
    return np.asarray(np.maximum((rows < len(points)).mean(axis=1), _LEAST_EXPOSURE))


def _fitted(moments: Floats, places: Floats, radius: float) -> Local:
    """moments: (n, columns, d + 1, d + 1), the weighted sums of (1, x) times itself."""
    dimension, volume = places.shape[1], moments[:, 0, 0, 0]
    centre, unit = moments[:, 0, 0, 1:] / volume[:, None], np.eye(dimension)
    move = np.tile(np.diag([1, *[1 / radius] * dimension]), (len(places), 1, 1, 1))
    move[:, 0, 1:, 0] = -centre / radius
    about = move @ moments @ move.swapaxes(2, 3) / volume[:, None, None, None]
    even, net, background, *shifts, variance = about.swapaxes(0, 1)
    # One more event than was seen, so that an empty place is not taken for a precise one.
    one_more = np.diag([1, *[0.5] * dimension]) / 2 ** (dimension / 2)
    variance = (variance + one_more / volume[:, None, None]) / volume[:, None, None]
    variance += sum(one[:, 0, :, None] * one[:, 0, None] for one in shifts)
    density, lean, spread = net[:, 0, 0], net[:, 1:, :1], even[:, 1:, 1:]
    return Local(
        density=density,
        error=np.sqrt(variance[:, 0, 0]),
        background=background[:, 0, 0],
        slope=np.linalg.solve(spread + 0.1 * unit, lean)[..., 0],
        offset=(centre - places) / radius,
        curvature=net[:, 1:, 1:] - density[:, None, None] * spread,
        chi2=(lean * np.linalg.solve(variance[:, 1:, 1:], lean)).sum(axis=(1, 2)).clip(0),
    )

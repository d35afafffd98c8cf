"""The order of insertion: random rounds of growing size, each along a Hilbert curve.

Chance keeps the mesh from growing large on the way; the curve keeps each point near the last one.
"""

import functools

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.voronoi.compiled.extremes import greater, lesser
from voroedge.voronoi.compiled.jit import kernel

# A key is the round, the place on the curve and the row, in one int64: plain sorts are the fastest.
ROW_BITS = 25
_CURVE_BITS = 34
_LAST_ROUND = 15
ROUND_GROWTH = 8
_CROWD = 64
_SPARE_LEVELS = 3  # Of the curve, beyond a box for each point.


def insertion_order(points: Floats, in_rounds: bool = True) -> Ints:
    keys, dimension = np.empty(len(points), dtype=np.int64), points.shape[1]
    levels = min(len(points).bit_length() // dimension + _SPARE_LEVELS, _CURVE_BITS // dimension)
    if not _fill_keys(points, _hilbert_steps(dimension), levels, in_rounds, keys):
        return np.arange(len(points))
    keys.sort()
    places = keys >> ROW_BITS
    order = np.bitwise_and(keys, (1 << ROW_BITS) - 1, out=keys)
    # A cluster finer than the curve gets a curve of its own.
    for place in np.unique(places[_CROWD:][places[_CROWD:] == places[:-_CROWD]]):
        crowd = order[slice(*np.searchsorted(places, [place, place + 1]))]
        crowd[:] = crowd[insertion_order(points[crowd], in_rounds=False)]
    return order


@functools.cache
def _hilbert_steps(dimension: int) -> Ints:
    """Entry state + octant is the next state + the octant's place; states are multiples of 8.

    After Hamilton's report "Compact Hilbert Indices": a state is an entry corner and a direction.
    """
    size = 1 << dimension

    def rotated(bits: int, by: int) -> int:
        return (bits * (size + 1) >> (-by % dimension)) % size

    steps = np.zeros((size, dimension, 8), dtype=np.int64)
    for entry, direction, place in np.ndindex(size, dimension, size):
        octant = rotated(place ^ place >> 1, direction + 1) ^ entry
        even, odd = max(place - 1, 0) & ~1, max(place - 1, 0) | 1
        turn = (odd ^ (odd + 1)).bit_length() - 1 if place else 0
        next_entry = entry ^ rotated(even ^ even >> 1, direction + 1)
        next_state = next_entry * dimension + (direction + turn + 1) % dimension
        steps[entry, direction, octant] = 8 * next_state + place
    return steps.ravel()


@kernel
def _fill_keys(points: Floats, steps: Ints, levels: int, in_rounds: bool, keys: Ints) -> bool:
    """False if all the points are one."""
    count, dimension = points.shape
    last = dimension - 1
    x_low = y_low = z_low = np.inf
    for row in range(count):
        x_low, y_low = lesser(x_low, points[row, 0]), lesser(y_low, points[row, 1])
        z_low = lesser(z_low, points[row, last])
    span = 0.0
    for row in range(count):
        span = greater(span, greater(points[row, 0] - x_low, points[row, 1] - y_low))
        span = greater(span, points[row, last] - z_low)
    if span == 0:
        return False
    scale = ((1 << levels) - 1) / span
    chance = np.uint64(0)
    for row in range(count):
        x = np.int64((points[row, 0] - x_low) * scale)
        y = np.int64((points[row, 1] - y_low) * scale)
        z = np.int64((points[row, last] - z_low) * scale) if dimension == 3 else 0
        state = place = 0
        for level in range(levels - 1, -1, -1):
            octant = (x >> level & 1) | (y >> level & 1) << 1 | (z >> level & 1) << 2
            step = steps[np.uint32(state + octant)]
            state, place = step & ~7, place << dimension | step & 7
        # A fixed generator (Knuth's MMIX), so that the same input gives the same bits.
        chance = chance * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        draw, round_ = (np.int64(chance >> np.uint64(11)) + 1) * 2.0**-53, _LAST_ROUND
        while in_rounds and round_ and draw * ROUND_GROWTH < 1:
            draw, round_ = draw * ROUND_GROWTH, round_ - 1
        keys[row] = (round_ << _CURVE_BITS | place) << ROW_BITS | row
    return True

"""The density blurred by the jet alone, at a batch of nodes: points moved by the leptons' errors.

The arithmetic has a loop of its own, apart from the table, so that it works on several at once.
"""

import functools
import math

import numpy as np
from numpy import uint32

from voroedge.core.array_types import Floats, Singles
from voroedge.voronoi.compiled.extremes import greater, lesser
from voroedge.voronoi.compiled.jit import inlined, separate

REACH = 6.0
"""In standard deviations. Beyond it a Gaussian counts as zero."""

BATCH = 648
_SIZE, _SQUEEZE = 385, 4.0
# Where each column of a batch starts.
_ONE, _B, _TWO, _WEIGHT, _ROW, _X, _Y, _ENTRY, _FACTOR, _SUM, _OFFSET, _END = range(
    0, 12 * BATCH, BATCH
)

Point = tuple[float, float, float]
Node = tuple[float, float, float, float]
Model = tuple[float, float, float, float, float, bool]


def empty_batch() -> Floats:
    return np.empty(_END)


@functools.cache
def table_of_roots() -> Singles:
    """Over both roots x, in standard deviations, squeezed to x / (|x| + _SQUEEZE)."""
    squeezed = np.linspace(-1, 1, _SIZE) * (1 - 1e-9)
    roots = _SQUEEZE * squeezed / (1 - np.abs(squeezed))
    first, second = np.minimum.outer(roots, roots), np.maximum.outer(roots, roots)
    low, high = np.clip(first, -REACH, REACH), np.clip(second, -REACH, REACH)
    shares = (1 - np.cos(np.pi * (np.arange(32) + 0.5) / 32)) / 2
    table = np.zeros_like(low)
    for share in shares:
        at = low + share * (high - low)
        kept = (at - low + 1e-12) * (high - at + 1e-12)
        table += (
            np.exp(-(at**2) / 2)
            * np.sqrt(kept / (np.abs(at - first) + 1e-12))
            / np.sqrt(np.abs(second - at) + 1e-12)
        )
    # The factor keeps the entries finite as a root goes to infinity.
    scale = np.sqrt(np.abs(roots) + _SQUEEZE)
    table *= np.outer(scale, scale) / len(shares) / math.sqrt(2 * np.pi)
    return np.asarray(table.ravel(), np.float32)  # So that it stays in the cache.


@inlined
def _small_exp(x: float) -> float:
    return 1 + x * (1 + x * (0.5 + x * (1 / 6)))


@inlined
def node_of(both: float, apart: float, weight: float) -> Node:
    """The factors on a point's three numbers and on its density.

    both, apart: the sum and the difference of the logs of the leptons' errors.
    """
    scale = _small_exp(-both)
    one, two = _small_exp(-(both + apart) / 4), _small_exp(-(both - apart) / 4)
    return one, scale, two, weight * scale * scale


@inlined
def set_node(batch: Floats, place: int, point: Point, node: Node, row: int) -> None:
    at = uint32(place)
    batch[_ONE + at], batch[_TWO + at] = point[0] * node[0], point[2] * node[2]
    batch[_B + at], batch[_WEIGHT + at], batch[_ROW + at] = point[1] * node[1], node[3], row


@separate
def add_nodes(batch: Floats, count: int, model: Model, table: Singles, out: Floats) -> None:
    """Adds each one's density, times its weight, to its row."""
    near, far, ratio, middle, sharpness, is_folded = model
    for k in range(lesser(count, np.int64(BATCH))):
        b = batch[_B + k]
        batch[_B + k], batch[_OFFSET + k] = 1 / b, ratio * math.sqrt(greater(1 - b, 0.0))
    for turn in range(2 if is_folded else 1):
        for k in range(lesser(count, np.int64(BATCH))):
            over_b, one, two = batch[_B + k], batch[_ONE + k], batch[_TWO + k]
            a, c = (two if turn else one) * near, (one if turn else two) * far
            offset = batch[_OFFSET + k] * a
            first = (a * a + (c - offset) * (c - offset) * over_b - middle) * sharpness
            second = (a * a + (c + offset) * (c + offset) * over_b - middle) * sharpness
            batch[_X + k], batch[_Y + k] = first, second
        for k in range(lesser(count, np.int64(BATCH))):
            first, second, over_b = batch[_X + k], batch[_Y + k], batch[_B + k]
            squeezes = abs(first) + _SQUEEZE, abs(second) + _SQUEEZE
            over_both = 1 / (squeezes[0] * squeezes[1])
            u, v = squeezes[1] * over_both, squeezes[0] * over_both
            x, y = (first * u + 1) * ((_SIZE - 1) / 2), (second * v + 1) * ((_SIZE - 1) / 2)
            factor = batch[_WEIGHT + k] * over_b * math.sqrt(over_both)
            # A shape that has overflowed gives NaN.
            counts = (first <= REACH) & (second >= -REACH) & (x + y >= 0)
            x, y = x if counts else 0.0, y if counts else 0.0
            i, j = np.floor(lesser(_SIZE - 2.0, x)), np.floor(lesser(_SIZE - 2.0, y))
            batch[_X + k], batch[_Y + k], batch[_ENTRY + k] = x - i, y - j, i * _SIZE + j
            batch[_FACTOR + k] = factor if counts else 0.0
        for k in range(count):
            at, y = uint32(batch[_ENTRY + k]), batch[_Y + k]
            below = table[at] + y * (table[at + 1] - table[at])
            above = table[at + _SIZE] + y * (table[at + _SIZE + 1] - table[at + _SIZE])
            found = (below + batch[_X + k] * (above - below)) * batch[_FACTOR + k]
            batch[_SUM + k] = found + batch[_SUM + k] if turn else found
    for k in range(count):
        out[uint32(batch[_ROW + k])] += batch[_SUM + k]

"""The cascade's density behind a detector, in closed form but for one table.

A jet's energy error j scales m12^2 and m13^2 alike. Along that ray, with (a, b, c) the observed xi,
the density is 1 / (pi b j sqrt((j - j1)(j2 - j))) with the roots
a + (sqrt(c) -+ r sqrt(a (1 - b)))^2 / b. The table holds its convolution with a Gaussian in j. The
leptons' errors, which are far smaller, are summed over a few nodes.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit
from scipy.stats import qmc

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import unfold
from voroedge.voronoi.box import Box
from voroedge.voronoi.compiled.jit import inlined, kernel, separate

MOST_JET = 0.25
LEAST_JET_OVER_LEPTON = 5
"""Below this the nodes would show."""

_SIZE, _SQUEEZE, _REACH = 385, 4.0, 6.0
_ROOT_2, _ROOT_1_5 = math.sqrt(2), math.sqrt(1.5)
_MOST_NODES = 400
_SHARPEST_WALL = 0.002

Point = tuple[float, float, float]
Model = tuple[float, float, float, float, float, bool]


@dataclass(frozen=True)
class Signal:
    """The density at fixed points of a box, relative to the uniform one.

    roots (3, n): sqrt(m12^2), m23^2 and sqrt(m13^2). is_folded: either lepton may be the near one.
    is_rough: for the search, with one node and a coarser acceptance.
    """

    roots: Floats
    box: Box
    is_folded: bool
    is_rough: bool

    @classmethod
    def at(cls, points: Floats, box: Box, is_folded: bool, is_rough: bool = False) -> "Signal":
        """points: in the unit box. A negative square, which is rounding, counts as zero."""
        squares = np.maximum(box.from_unit_cube(points), 0)
        near, ll, far = (unfold(squares, False) if is_folded else squares).T
        return cls(np.array([np.sqrt(near), ll, np.sqrt(far)]), box, is_folded, is_rough)

    def density(self, shape: Floats, jet: float, lepton: float) -> Floats:
        ends, out = np.exp(shape[:3]), np.empty(self.roots.shape[1])
        numbers = float(expit(shape[3])), float(jet), float(lepton)
        _density(self.roots, ends, *numbers, self.is_rough, self.is_folded, _table(), out)
        out *= self.box.volume / ends.prod() / max(self.acceptance(shape, jet, lepton), 0.05)
        return out

    def acceptance(self, shape: Floats, jet: float, lepton: float) -> float:
        """The share of the signal that falls into the box."""
        order = [0, 2, 1] if self.is_folded else [0, 1, 2]
        return _acceptance(
            _even_points(8 if self.is_rough else 14),
            np.exp(shape[:3]),
            float(expit(shape[3])),
            self.box.lower[order],
            self.box.upper[order],
            max(jet, _SHARPEST_WALL),
            max(lepton * _ROOT_2, _SHARPEST_WALL),
            self.is_folded,
        )


@functools.cache
def _even_points(power: int) -> Floats:
    points = qmc.Sobol(3, scramble=False).random_base2(power) + 0.5 ** (power + 1)
    points[:, 2] = np.cos(np.pi * points[:, 2])
    return np.asarray(points)


@functools.cache
def _table() -> Floats:
    """Over both roots x, in standard deviations, squeezed to x / (|x| + _SQUEEZE)."""
    squeezed = np.linspace(-1, 1, _SIZE) * (1 - 1e-9)
    roots = _SQUEEZE * squeezed / (1 - np.abs(squeezed))
    first, second = np.minimum.outer(roots, roots), np.maximum.outer(roots, roots)
    low, high = np.clip(first, -_REACH, _REACH), np.clip(second, -_REACH, _REACH)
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
    return np.asarray(table * np.outer(scale, scale) / len(shares) / math.sqrt(2 * np.pi))


@inlined
def _looked_up(table: Floats, first: float, second: float) -> float:
    if first > _REACH or second < -_REACH:
        return 0.0
    one, two = 1 / (abs(first) + _SQUEEZE), 1 / (abs(second) + _SQUEEZE)
    x, y = (first * one + 1) * ((_SIZE - 1) / 2), (second * two + 1) * ((_SIZE - 1) / 2)
    if not 0 <= x + y <= 2 * _SIZE:  # NaN, from a shape that has overflowed.
        return 0.0
    i, k = min(int(x), _SIZE - 2), min(int(y), _SIZE - 2)
    x, y = x - i, y - k
    below = table[i, k] + y * (table[i, k + 1] - table[i, k])
    above = table[i + 1, k] + y * (table[i + 1, k + 1] - table[i + 1, k])
    return float((below + x * (above - below)) * math.sqrt(one * two))


@inlined
def _below(deviations: float) -> float:
    if abs(deviations) > _REACH:
        return 1.0 if deviations > 0 else 0.0
    return math.erfc(-deviations / _ROOT_2) / 2


@inlined
def _small_exp(x: float) -> float:
    return 1 + x * (1 + x * (0.5 + x / 6))


@inlined
def _at_node(point: Point, both: float, apart: float, model: Model, table: Floats) -> float:
    """both, apart: the sum and the difference of the logs of the leptons' errors."""
    near, far, ratio, middle, sharpness, is_folded = model
    scale = _small_exp(-both)
    b = point[1] * scale
    over_b, lever = 1 / b, ratio * math.sqrt(max(1 - b, 0))
    one = point[0] * _small_exp(-(both + apart) / 4)
    two = point[2] * _small_exp(-(both - apart) / 4)
    total = 0.0
    for _ in range(2 if is_folded else 1):
        a, c = one * near, two * far
        first = (a * a + (c - lever * a) ** 2 * over_b - middle) * sharpness
        second = (a * a + (c + lever * a) ** 2 * over_b - middle) * sharpness
        total += _looked_up(table, first, second)
        one, two = two, one
    return total * over_b * scale**2


@separate
def _along_a_line(
    point: Point, pair: float, least: float, count: int, model: Model, table: Floats
) -> float:
    """The mean over many nodes: of the sum from `least` on, or at small m23^2 of the difference."""
    low = max(least, -4.0)
    step, total, weights = (math.hypot(max(low, 0), 4) - low) / count, 0.0, 0.0
    for node in range(count):
        error = low + (node + 0.5) * step
        weight = math.exp(-(error**2) / 2)
        both, apart = (pair * error, 0.0) if point[1] > 0.5 else (0.0, pair * error)
        total += weight * _at_node(point, both, apart, model, table)
        weights += weight
    return total / weights


@kernel
def _density(
    roots: Floats,
    ends: Floats,
    ratio: float,
    jet: float,
    lepton: float,
    is_rough: bool,
    is_folded: bool,
    table: Floats,
    out: Floats,
) -> None:
    # A Gaussian in j, over j, is very nearly another Gaussian.
    shrink, pair = 1 - jet**2, lepton * _ROOT_2
    middle, sharpness = 1 - jet**2 / shrink, math.sqrt(shrink) / jet
    height = math.exp(jet**2 / shrink / 2) / jet
    model = 1 / math.sqrt(ends[0]), 1 / math.sqrt(ends[2]), ratio, middle, sharpness, is_folded
    for row in range(len(out)):
        b = max(roots[1, row] / ends[1], 1e-9)
        point = roots[0, row], b, roots[2, row]
        if b > 1 + _REACH * pair:
            out[row] = 0.0
            continue
        # Past the endpoint of m23^2, only an upward error of the leptons can have put an event.
        least, share, mean, spread = -_REACH, 1.0, 0.0, 1.0
        if b > 1 - _REACH * pair:
            least = math.log(b) / pair
            share = _below(-least) + 1e-9
            mean = math.exp(-(least**2) / 2) / math.sqrt(2 * math.pi) / share
            spread = math.sqrt(max(1 + least * mean - mean**2, 0))
        if is_rough:
            out[row] = share * height * _at_node(point, pair * mean, 0.0, model, table)
            continue
        # How far the leptons move the roots, in the jet's widths: far, at both ends of m23^2.
        leverage = pair / jet / math.sqrt(min(b, 4 * max(1 - b, pair)))
        if leverage > 0.4:
            count = int(min(6 + 8 * leverage, _MOST_NODES))
            out[row] = share * height * _along_a_line(point, pair, least, count, model, table)
            continue
        total = _at_node(point, pair * (mean + spread * _ROOT_2), 0.0, model, table)
        for apart in -_ROOT_1_5 * pair, _ROOT_1_5 * pair:
            total += _at_node(point, pair * (mean - spread / _ROOT_2), apart, model, table)
        out[row] = share * height * total / 3


@kernel
def _acceptance(
    points: Floats,
    ends: Floats,
    ratio: float,
    lower: Floats,
    upper: Floats,
    jet: float,
    pair: float,
    is_folded: bool,
) -> float:
    total = 0.0
    for row in range(len(points)):
        a, b = points[row, 0], points[row, 1]
        u, v = b * (1 - a), ratio**2 * a * (1 - b)
        one, ll = a * ends[0], b * ends[1]
        two = (u + v + 2 * math.sqrt(u * v) * points[row, 2]) * ends[2]
        if is_folded:
            one, two = min(one, two), abs(one - two)
        least, most = max(lower[0] / one, lower[2] / two), min(upper[0] / one, upper[2] / two)
        of_jet = max(_below((most - 1) / jet) - _below((least - 1) / jet), 0)
        total += of_jet * (_below((upper[1] / ll - 1) / pair) - _below((lower[1] / ll - 1) / pair))
    return total / len(points)

"""The cascade's density behind a detector, in closed form but for one table.

A jet's energy error j scales m12^2 and m13^2 alike. Along that ray, with (a, b, c) the observed xi,
the density is 1 / (pi b j sqrt((j - j1)(j2 - j))) with the roots
a + (sqrt(c) -+ r sqrt(a (1 - b)))^2 / b. The table holds its convolution with a Gaussian in j. The
leptons' errors, which are far smaller, are summed over a few nodes.
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy import uint32
from scipy.special import expit, ndtr
from scipy.stats import qmc

from voroedge.core.array_types import Bools, Floats, Ints, Singles
from voroedge.kinematics.cascade import unfold
from voroedge.questions.masses.point_fit.nodes import (
    BATCH,
    REACH,
    Node,
    Point,
    add_nodes,
    empty_batch,
    node_of,
    set_node,
    table_of_roots,
)
from voroedge.voronoi.box import Box
from voroedge.voronoi.compiled.extremes import greater, lesser
from voroedge.voronoi.compiled.jit import inlined, kernel, separate

_ROOT_2, _ROOT_1_5 = math.sqrt(2), math.sqrt(1.5)
_MOST_NODES, _TAIL_STEPS = 400, 4096
_SHARPEST_WALL = 0.002
_MOST_ROOT_SHIFT = 0.4  # For three nodes.


@dataclass(frozen=True)
class SignalDensity:
    """The density at fixed points of a box, relative to the uniform one.

    points: in the unit box. is_folded: either lepton may be the near one.
    is_rough: for the search, with one node and a coarser acceptance.
    """

    points: Floats
    box: Box
    is_folded: bool
    is_rough: bool = False

    def among(self, which: Bools | Ints) -> "SignalDensity":
        return replace(self, points=self.points[which])

    @functools.cached_property
    def _sorted(self) -> tuple[Ints, Floats]:
        """sqrt(m12^2), m23^2, sqrt(m13^2) and ln(m23^2), by m23^2, which decides the branches."""
        squares = np.maximum(self.box.from_unit_cube(self.points), 0)  # Less is rounding.
        near, ll, far = (unfold(squares, False) if self.is_folded else squares).T
        order, logs = np.argsort(ll), np.log(np.maximum(ll, 1e-300))
        return order, np.column_stack([np.sqrt(near), ll, np.sqrt(far), logs])[order]

    @functools.cached_property
    def _walls(self) -> tuple[Floats, Floats, float]:
        """The box's corners, with m23^2 second, and its volume."""
        order = [0, 2, 1] if self.is_folded else [0, 1, 2]
        return self.box.lower[order], self.box.upper[order], self.box.volume

    def density(self, shape: Floats, jet: float, lepton: float) -> Floats:
        ends, out = np.exp(shape[:3]), np.zeros(len(self.points))
        numbers = float(expit(shape[3])), float(jet), float(lepton)
        kind, tables = (self.is_rough, self.is_folded), (table_of_roots(), _tails())
        scratch = empty_batch(), np.empty((_MOST_NODES, 4)), np.empty(len(out), np.int64)
        _density(*self._sorted, ends, *numbers, *kind, tables, scratch, out)
        out *= self._walls[2] / math.prod(ends) / max(self.acceptance(shape, jet, lepton), 0.05)
        return out

    def acceptance(self, shape: Floats, jet: float, lepton: float) -> float:
        """The share of the signal that falls into the box."""
        return _acceptance(
            _even_points(8 if self.is_rough else 14),
            np.exp(shape[:3]),
            float(expit(shape[3])),
            *self._walls[:2],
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
def _tails() -> Floats:
    """The share, mean and spread of a Gaussian above each of many cuts within the reach."""
    cuts = REACH * (2 * np.arange(_TAIL_STEPS + 2) / _TAIL_STEPS - 1)
    share = ndtr(-cuts) + 1e-9
    mean = np.exp(-(cuts**2) / 2) / math.sqrt(2 * math.pi) / share
    return np.column_stack([share, mean, np.sqrt(np.maximum(1 + cuts * mean - mean**2, 0))])


@inlined
def _tail_above(tails: Floats, cut: float) -> Point:
    place = lesser(2.0, greater(0.0, cut / REACH + 1)) * (_TAIL_STEPS / 2)
    row = uint32(place)
    after = place - row
    return (
        tails[row, 0] + after * (tails[row + 1, 0] - tails[row, 0]),
        tails[row, 1] + after * (tails[row + 1, 1] - tails[row, 1]),
        tails[row, 2] + after * (tails[row + 1, 2] - tails[row, 2]),
    )


@inlined
def _below(deviations: float) -> float:
    if abs(deviations) > REACH:
        return 1.0 if deviations > 0 else 0.0
    return math.erfc(-deviations / _ROOT_2) / 2


@inlined
def _set_line(line: Floats, low: float, count: int, pair: float, is_sum: bool) -> float:
    """Many nodes of a Gaussian from `low` on, in the errors' sum or difference; their weight."""
    step, total = (math.sqrt(greater(low, 0.0) ** 2 + 16) - low) / count, 0.0
    # From node to node the Gaussian changes by a factor, which itself falls by a fixed one.
    weight, factor, fall = 1.0, math.exp(-step * (low + step)), math.exp(-step * step)
    for k in range(uint32(count)):
        error = pair * (low + (k + 0.5) * step)
        node = node_of(error, 0.0, weight) if is_sum else node_of(0.0, error, weight)
        line[k, 0], line[k, 1], line[k, 2], line[k, 3] = node
        total, weight, factor = total + weight, weight * factor, factor * fall
    return total


@inlined
def _three_nodes(pair: float, mean: float, spread: float, weight: float) -> tuple[Node, Node, Node]:
    above, below = pair * (mean + spread * _ROOT_2), pair * (mean - spread / _ROOT_2)
    one = node_of(below, _ROOT_1_5 * pair, weight * (1 / 3))
    return node_of(above, 0.0, weight * (1 / 3)), (one[2], one[1], one[0], one[3]), one


@separate
def _within(
    points: Floats, limits: tuple[float, float], most_ll: float, is_folded: bool, places: Ints
) -> int:
    """Lists the points that the signal may reach, and counts them."""
    count, (near, far) = 0, limits
    if is_folded:  # The lesser mass comes first.
        near, far = lesser(near, far), greater(near, far)
    for place in range(uint32(len(points))):
        if points[place, 1] > most_ll:
            break
        places[uint32(count)] = place
        count += (points[place, 0] <= near) & (points[place, 2] <= far)
    return count


@kernel
def _density(
    order: Ints,
    points: Floats,
    ends: Floats,
    ratio: float,
    jet: float,
    lepton: float,
    is_rough: bool,
    is_folded: bool,
    tables: tuple[Singles, Floats],
    scratch: tuple[Floats, Floats, Ints],
    out: Floats,
) -> None:
    # A Gaussian in j, over j, is very nearly another Gaussian.
    shrink, pair = 1 - jet**2, lepton * _ROOT_2
    middle, sharpness = 1 - jet**2 / shrink, math.sqrt(shrink) / jet
    height = math.exp(jet**2 / shrink / 2) / jet
    model = 1 / math.sqrt(ends[0]), 1 / math.sqrt(ends[2]), ratio, middle, sharpness, is_folded
    (table, tails), (batch, line, places) = tables, scratch
    over_end, log_end, held = 1 / ends[1], math.log(ends[1]), 0
    # No error within reach takes a jet's mass further beyond its endpoint than this.
    stretch = (middle + REACH / sharpness) * math.exp(REACH * pair)
    limits = math.sqrt(stretch * ends[0]), math.sqrt(stretch * ends[2])
    least, weight, mean, spread, in_line, total = -REACH, height, 0.0, 1.0, (0.0, 0, False), 1.0
    single, three = node_of(0.0, 0.0, weight), _three_nodes(pair, mean, spread, weight)
    for index in range(_within(points, limits, ends[1] * (1 + REACH * pair), is_folded, places)):
        place = uint32(places[uint32(index)])
        row, b = order[place], greater(points[place, 1] * over_end, 1e-9)
        point = points[place, 0], b, points[place, 2]
        if held > BATCH - _MOST_NODES:
            add_nodes(batch, held, model, table, out)
            held = 0
        # Past the endpoint of m23^2, only an upward error of the leptons can have put an event.
        is_at_end = b > 1 - REACH * pair
        if is_at_end:
            least = (points[place, 3] - log_end) * (1 / pair)
            share, mean, spread = _tail_above(tails, least)
            weight = share * height
        if is_rough:
            single = node_of(pair * mean, 0.0, weight) if is_at_end else single
            set_node(batch, held, point, single, row)
            held += 1
            continue
        # The leptons move the roots far, in the jet's widths, at both ends of m23^2.
        room = lesser(b, 4 * greater(1 - b, pair))
        if room > (pair / jet / _MOST_ROOT_SHIFT) ** 2:
            three = _three_nodes(pair, mean, spread, weight) if is_at_end else three
            set_node(batch, held, point, three[0], row)
            set_node(batch, held + 1, point, three[1], row)
            set_node(batch, held + 2, point, three[2], row)
            held += 3
            continue
        count = int(lesser(6 + 8 * pair / jet / math.sqrt(room), 1.0 * _MOST_NODES))
        low = greater(least, -4.0)
        if in_line != (low, count, b > 0.5):
            in_line, total = (low, count, b > 0.5), _set_line(line, low, count, pair, b > 0.5)
        for k in range(uint32(count)):
            node = line[k, 0], line[k, 1], line[k, 2], line[k, 3] * (weight / total)
            set_node(batch, held + k, point, node, row)
        held += count
    add_nodes(batch, held, model, table, out)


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
    reach = 1 + REACH * greater(jet, pair)
    longest = greater(ends[0], ends[2]) if is_folded else 0.0
    is_open = is_held = reach < 2 and greater(greater(lower[0], lower[1]), lower[2]) <= 0
    for axis in range(3):
        end = ends[axis] if axis == 1 else greater(ends[axis], longest)
        is_held &= upper[axis] > reach * end
    if is_held:
        return 1.0
    total = 0.0
    for row in range(len(points)):
        a, b = points[row, 0], points[row, 1]
        u, v = b * (1 - a), ratio**2 * a * (1 - b)
        one, ll = a * ends[0], b * ends[1]
        two = (u + v + 2 * math.sqrt(u * v) * points[row, 2]) * ends[2]
        if is_folded:
            one, two = min(one, two), abs(one - two)
        if is_open and reach * one < upper[0] and reach * ll < upper[1] and reach * two < upper[2]:
            total += 1
            continue
        least, most = max(lower[0] / one, lower[2] / two), min(upper[0] / one, upper[2] / two)
        of_jet = max(_below((most - 1) / jet) - _below((least - 1) / jet), 0)
        total += of_jet * (_below((upper[1] / ll - 1) / pair) - _below((lower[1] / ll - 1) / pair))
    return total / len(points)

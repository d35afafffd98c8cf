"""The box that an excess fills, with some room round it, and the levels at which to slice it."""

import numpy as np
from scipy.optimize import isotonic_regression

from voroedge.core.array_types import Floats
from voroedge.tagging.signal.excess import Excess
from voroedge.voronoi.box import Box

# A long tail, such as wrong jets give, must not set the box. So it reaches only this many lengths
# beyond the shortest range that holds that share. Set on the samples that the manual names.
_CORE, _REACH = 0.6, 2.0
_ENDS, _ROOM = (0.01, 0.99), 0.3
_BOUNDARY_ROOM, _LEAST_POINTS = 0.2, 20
_ROUNDS = 2
_SHARES = np.linspace(0, 1, 201)


def frame_of(excess: Excess, within: Box) -> Box:
    box = within
    for _ in range(_ROUNDS):
        if (quantiles := _quantiles(excess, box, _SHARES)) is None:
            break
        ends = np.array([_range(one) for one in quantiles]).T
        lower, upper = np.clip(ends, *within.corners)
        is_usable = lower < upper
        box = Box(np.where(is_usable, lower, box.lower), np.where(is_usable, upper, box.upper))
    return box


def widened(box: Box, room: float, within: Box) -> Box:
    """By that share of each side at either end."""
    return Box(*np.clip(box.corners + np.outer([-room, room], box.spans), *within.corners))


def round_boundary(boundary: Floats, frame: Box, within: Box) -> Box:
    """A box that holds the frame and nearly all of those points, at round numbers."""
    if len(boundary) >= _LEAST_POINTS:
        held = widened(Box(*np.quantile(boundary, _ENDS, axis=0)), _BOUNDARY_ROOM, within)
        frame = Box(np.minimum(frame.lower, held.lower), np.maximum(frame.upper, held.upper))
    steps = 10 ** np.floor(np.log10(frame.spans / 10))
    return Box(np.floor(frame.lower / steps) * steps, np.ceil(frame.upper / steps) * steps)


def levels_in(excess: Excess, box: Box) -> tuple[float, float]:
    """The range of the last axis that holds the excess."""
    quantiles = _quantiles(excess, box, np.array(_ENDS))
    low, high = (0, 0) if quantiles is None else quantiles[-1]
    return (float(low), float(high)) if low < high else (box.lower[-1], box.upper[-1])


def _quantiles(excess: Excess, box: Box, shares: Floats) -> Floats | None:
    """(d, shares), of the clear part of the excess in that box; None if there is none."""
    is_used = excess.is_clear & box.contains(excess.points)
    points, net, found = excess.points[is_used], excess.net[is_used], []
    if net.sum() <= 0:
        return None
    for values in points.T:
        order = np.argsort(values)
        below = isotonic_regression(np.cumsum(net[order]) / net.sum()).x
        found.append(values[order][np.searchsorted(below, shares).clip(0, len(net) - 1)])
    return np.array(found)


def _range(quantiles: Floats) -> tuple[float, float]:
    width = round(_CORE * (len(quantiles) - 1))
    lengths = quantiles[width:] - quantiles[:-width]
    first, length = quantiles[lengths.argmin()], lengths.min()
    low, high = np.interp(_ENDS, _SHARES, quantiles)
    room = _ROOM * (high - low)
    return max(first - _REACH * length, low - room), min(first + (1 + _REACH) * length, high + room)

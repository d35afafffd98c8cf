"""Fits of one HistFactory model to many data sets at once, by Newton's method.

pyhf's own optimisers take one toy at a time, and lose their way among millions of events;
docs/explanation/limits.md has the comparison.
"""

import numpy as np
from scipy.special import xlogy

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.stats.histfactory import HistFactory

_MOST_STEPS, _MOST_HALVINGS = 200, 14
_TOLERANCE, _SETTLED = 1e-5, 0.02
_LARGE_COST = 10  # Beyond it those are relative, as the significance needs no more.
_MOST_SLOPES = 4_000_000  # At a time, which bounds the memory.


def fitted(
    model: HistFactory,
    data: Floats,
    signal: Floats | float | None,
    start: Floats | None = None,
    without: Bools | None = None,
    tolerance: float = _TOLERANCE,
) -> tuple[Floats, Floats]:
    """For each row of the data, the best parameters and twice their cost over a perfect fit's.

    signal: the value at which it is held, if it is; one for all rows, or one for each.
    without: bins that are left out.
    """
    shape = max(len(data), np.size(0 if signal is None else signal)), len(model.start)
    at = np.broadcast_to(model.start if start is None else start, shape).copy()
    data, is_free = np.broadcast_to(data, (len(at), data.shape[1])), np.ones(shape[1], bool)
    if signal is not None:
        at[:, model.poi], is_free[model.poi] = signal, False
    used = np.ones(model.size) if without is None else 1.0 * ~without
    costs, promises = np.zeros((2, len(at)))
    for rows in np.array_split(np.arange(len(at)), 1 + at.size * model.size // _MOST_SLOPES):
        at[rows], costs[rows], promises[rows] = _descended(
            model, at[rows], data[rows], is_free, used, tolerance
        )
    if np.mean(promises > _SETTLED) > 0.01:
        raise InputError("the fit of the bins has not converged; try fewer --bins")
    return at, 2 * costs


def covariance(model: HistFactory, at: Floats, is_free: Bools) -> Floats:
    """From Fisher's matrix there. It is zero for what is not free."""
    (rates,), (slopes,) = model.rates_and_slopes(at[None])
    # An empty bin still allows for about one event.
    information = slopes / np.where(rates > 1e-6, rates, 1) @ slopes.T
    information[model.pulls, model.pulls] += 1
    information += np.diag(1e-10 * np.diag(information) + 1e-30)
    found, inner = np.zeros(information.shape), np.ix_(is_free, is_free)
    found[inner] = np.linalg.inv(information[inner])
    return found


def log_densities(model: HistFactory, at: Floats, data: Floats) -> Floats:
    """(points, data sets), but for a term that depends on the data alone."""
    rates, pulls = model.rates(at), at[:, model.pulls]
    norms = rates.sum(axis=1) + (pulls**2).sum(axis=1) / 2
    return np.asarray(np.hstack([np.log(rates), pulls]) @ data.T - norms[:, None])


def _descended(
    model: HistFactory, at: Floats, data: Floats, is_free: Bools, used: Floats, tolerance: float
) -> tuple[Floats, Floats, Floats]:
    """Also the costs, and what a further step would promise."""

    def cost(at: Floats, data: Floats) -> Floats:
        rates, (counts, centres) = model.rates(at), np.split(data, [model.size], axis=1)
        poisson = rates - counts + xlogy(counts, counts / rates)
        return np.asarray(poisson @ used + ((at[:, model.pulls] - centres) ** 2).sum(axis=1) / 2)

    costs, left, promises = cost(at, data), np.arange(len(data)), np.zeros(len(data))
    for _ in range(_MOST_STEPS):
        steps, promises[left] = _steps(model, at[left], data[left], is_free, used)
        promises[left] /= 1 + costs[left] / _LARGE_COST
        goes_on = promises[left] > tolerance
        left, steps = left[goes_on], steps[goes_on]
        waiting = np.arange(len(left))
        for halvings in range(_MOST_HALVINGS):
            if not len(own := left[waiting]):
                break
            trial = np.clip(at[own] + steps[waiting] / 3**halvings, model.low, model.high)
            is_better = (tried := cost(trial, data[own])) < costs[own]
            at[own[is_better]], costs[own[is_better]] = trial[is_better], tried[is_better]
            waiting = waiting[~is_better]
        if not len(left := np.delete(left, waiting)):
            break
    return at, costs, promises


def _steps(
    model: HistFactory, at: Floats, data: Floats, is_free: Bools, used: Floats
) -> tuple[Floats, Floats]:
    """Also what each promises. A parameter that it would push through its bound stays there."""
    rates, by = model.rates_and_slopes(at)
    counts, centres = np.split(data, [model.size], axis=1)
    slope = (by @ (used * (1 - counts / rates))[..., None])[..., 0]
    # An empty bin has no curvature of its own, and a little keeps its step finite.
    bends = used * (counts / rates**2 + 0.02 / (rates + 1))
    curvature = (by * bends[:, None]) @ by.swapaxes(1, 2)
    slope[:, model.pulls] += at[:, model.pulls] - centres
    curvature[:, model.pulls, model.pulls] += 1
    diagonal, every = np.einsum("nii->ni", curvature), np.arange(len(is_free))
    ends = np.where(slope > 0, model.low, model.high) - at
    has_room = np.abs(ends) * diagonal > 1e-3 * np.abs(slope)
    moves = is_free & (diagonal > 0) & has_room
    steps, rows = np.zeros_like(at), np.arange(len(at))
    while len(rows):
        own = moves[rows]
        inner = curvature[rows] * (own[:, None] & own[..., None])
        inner[:, every, every] += 1e-10 * diagonal[rows] + ~own
        steps[rows] = np.linalg.solve(inner, (-slope[rows] * own)[..., None])[..., 0]
        room = np.where(steps < 0, at - model.low, model.high - at)
        is_stuck = room < 1e-3 * np.abs(steps)
        moves, rows = moves & ~is_stuck, np.flatnonzero(is_stuck.any(axis=1))
    steps += ends * (is_free & ~has_room & (slope != 0))
    return steps, -(slope * steps).sum(axis=1) / 2

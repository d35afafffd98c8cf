"""Fits of one pyhf model to many data sets at once, by Newton's method.

The likelihood is pyhf's. Its own optimisers take one toy at a time, and lose their way among
millions of events; docs/explanation/limits.md has the comparison.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyhf
from scipy.special import xlogy

from voroedge.core.array_types import Bools, Floats
from voroedge.core.derivatives import linearised
from voroedge.core.errors import InputError

_BATCH, _STEP = 1024, 1e-6
_MOST_STEPS, _MOST_HALVINGS = 200, 12
_TOLERANCE, _SETTLED = 1e-5, 0.02
_LARGE_COST = 10  # Beyond it those are relative, as the significance needs no more.
_LEAST_RATE = 1e-12
_BACKEND = threading.RLock()


class Fitter:
    """It also serves as pyhf's optimiser. Every constraint of the model must be Gaussian."""

    name = "voroedge"

    def __init__(self, workspace: dict[str, Any]) -> None:
        self._workspace = pyhf.Workspace(workspace, validate=False)
        self.model = self._workspace.model(validate=False)
        self.data: Floats = np.array(self._workspace.data(self.model), float)
        config, self._batched = self.model.config, dict[int, Any]()
        self._known: dict[tuple[float | None, bytes], tuple[Floats, Floats]] = {}
        self.poi: int = config.poi_index
        self.start: Floats = np.array(config.suggested_init(), float)
        self._low, self._high = np.array(config.suggested_bounds(), float).T
        self._is_fixed = np.array(config.suggested_fixed(), bool)
        every, names = np.arange(config.npars), config.auxdata_order
        self._held = np.concatenate([every[:0], *(every[config.par_slice(one)] for one in names)])
        self._widths = np.concatenate([[], *(config.param_set(one).width() for one in names)])

    def rates(self, at: Floats) -> Floats:
        """(..., bins), from (..., parameters)."""
        points = at.reshape(-1, at.shape[-1])
        size = _BATCH if len(points) > _BATCH / 4 else 2 ** int(np.ceil(np.log2(len(points))))
        if size not in self._batched:
            self._batched[size] = self._workspace.model(batch_size=size, validate=False)
        padded = np.resize(points, (-(-len(points) // size), size, points.shape[1]))
        found = np.vstack([self._batched[size].expected_actualdata(one) for one in padded])
        return np.reshape(np.maximum(found[: len(points)], _LEAST_RATE), (*at.shape[:-1], -1))

    def toys(self, at: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Data sets from the model there, with their constraints drawn too."""
        constraints = rng.normal(at[self._held], self._widths, (count, len(self._held)))
        return np.hstack([rng.poisson(self.rates(at[None]).repeat(count, axis=0)), constraints])

    def fitted(self, data: Floats, start: Floats, poi: float | None) -> tuple[Floats, Floats]:
        """For each row of the data, the best parameters and twice their cost over a perfect fit's.

        poi: the value at which the signal is held, if it is.
        """
        at, is_free = np.broadcast_to(start, (len(data), len(self.start))).copy(), ~self._is_fixed
        if poi is not None:
            at[:, self.poi], is_free[self.poi] = poi, False
        costs, left, promises = self._costs(at, data), np.arange(len(data)), np.zeros(len(data))
        for _ in range(_MOST_STEPS):
            steps, promises[left] = self._steps(at[left], data[left], is_free)
            promises[left] /= 1 + costs[left] / _LARGE_COST
            goes_on = promises[left] > _TOLERANCE
            left, steps = left[goes_on], steps[goes_on]
            waiting = np.arange(len(left))
            for halvings in range(_MOST_HALVINGS):
                if not len(own := left[waiting]):
                    break
                trial = np.clip(at[own] + steps[waiting] / 3**halvings, self._low, self._high)
                is_better = (tried := self._costs(trial, data[own])) < costs[own]
                at[own[is_better]], costs[own[is_better]] = trial[is_better], tried[is_better]
                waiting = waiting[~is_better]
            if not len(left := np.delete(left, waiting)):
                break
        if np.mean(promises > _SETTLED) > 0.01:
            raise InputError("the fit of the bins has not converged; try fewer --bins")
        return at, 2 * costs

    def expected_data(self, events: float) -> Floats:
        """With that signal, and every other parameter at its nominal value: Asimov's data set."""
        at = self.start.copy()
        at[self.poi] = events
        return np.asarray(self.model.expected_data(at))

    def minimize(
        self,
        _objective: Any,
        data: Any,
        _model: Any,
        start: list[float],
        _bounds: Any,
        fixed: list[tuple[int, float]],
        return_fitted_val: bool = False,
    ) -> Any:
        """As `pyhf.infer.mle.fit` calls it. Only differences of the value count."""
        poi, data = dict(fixed).get(self.poi), np.array(data, float)
        # Of the five fits behind each CLs, three are the same at every size of the signal.
        if (key := (poi, data.tobytes())) not in self._known:
            self._known[key] = self.fitted(data[None], np.array(start), poi)
        (at,), (cost,) = self._known[key]
        return (at.copy(), cost) if return_fitted_val else at.copy()

    def _costs(self, at: Floats, data: Floats) -> Floats:
        rates = self.rates(at)
        counts, constraints = np.split(data, [rates.shape[1]], axis=1)
        pulls = (at[:, self._held] - constraints) / self._widths
        poisson = rates - counts + xlogy(counts, counts / rates)
        return np.asarray(poisson.sum(axis=1) + (pulls**2).sum(axis=1) / 2)

    def _slope_and_curvature(
        self, at: Floats, data: Floats, is_free: Bools
    ) -> tuple[Floats, Floats]:
        steps = _STEP * np.maximum(np.abs(at), 1)
        rates, slopes = linearised(self.rates, at, steps, by=is_free, vectorised=True)
        by = np.zeros((*at.shape, rates.shape[1]))
        by[:, is_free] = slopes.swapaxes(0, 1)
        counts, constraints = np.split(data, [by.shape[2]], axis=1)
        slope = (by @ (1 - counts / rates)[..., None])[..., 0]
        # An empty bin has no curvature of its own, and a little keeps its step finite.
        bends = counts / rates**2 + 0.02 / (rates + 1)
        curvature = (by * bends[:, None]) @ by.swapaxes(1, 2)
        slope[:, self._held] += (at[:, self._held] - constraints) / self._widths**2
        curvature[:, self._held, self._held] += self._widths**-2.0
        return slope * is_free, curvature * np.outer(is_free, is_free)

    def _steps(self, at: Floats, data: Floats, is_free: Bools) -> tuple[Floats, Floats]:
        """Also what each promises. A parameter that it would push through its bound stays there."""
        slope, curvature = self._slope_and_curvature(at, data, is_free)
        diagonal, unit = np.einsum("nii->ni", curvature), np.eye(len(is_free))
        ends = np.where(slope > 0, self._low, self._high) - at
        has_room = np.abs(ends) * diagonal > 1e-3 * np.abs(slope)
        moves = is_free & (diagonal > 0) & has_room
        while True:
            inner = curvature * (moves[:, None] & moves[..., None])
            inner += unit * (1e-10 * diagonal + ~moves)[:, None]
            steps = np.linalg.solve(inner, (-slope * moves)[..., None])[..., 0]
            room = np.where(steps < 0, at - self._low, self._high - at)
            if not (is_stuck := room < 1e-3 * np.abs(steps)).any():
                break
            moves &= ~is_stuck
        steps += ends * (is_free & ~has_room & (slope != 0))
        return steps, -(slope * steps).sum(axis=1) / 2


@contextmanager
def fitting(workspace: dict[str, Any]) -> Iterator[Fitter]:
    """pyhf has one optimiser for the whole process, so the caller's is put back afterwards."""
    with _BACKEND:
        before = pyhf.get_backend()
        try:
            pyhf.set_backend("numpy")
            pyhf.set_backend("numpy", fitter := Fitter(workspace))
            yield fitter
        finally:
            pyhf.set_backend(*before)

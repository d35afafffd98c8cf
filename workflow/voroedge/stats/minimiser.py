"""The one minimiser of the fits: Fisher scoring, with limits and Gaussian constraints.

It uses the slopes of every bin or event, which MIGRAD cannot, and so needs a few steps where that
needs hundreds; docs/explanation/performance.md has the comparison.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.stats.parameters import Parameters, Values

_SETTLED = 0.2  # A step that promises less would move no parameter by two thirds of its error.
_MOST_DAMPING = 1e4
# A fit seldom gains this many times what a step promises, once it has taken a few.
_PROMISES, _FIRST_STEPS = 10, 4


class Likelihood(Protocol):
    """Without the constraints, which the minimiser adds."""

    @property
    def parameters(self) -> Parameters: ...

    def cost(self, at: Floats) -> float:
        """Minus the log-likelihood."""

    def descent_and_information(self, at: Floats, free: Bools) -> tuple[Floats, Floats]:
        """Minus the cost's gradient, and Fisher's matrix. What is not free may be left zero."""


@dataclass(frozen=True)
class Minimum:
    """cost, information: with the constraints. step: the next one. promise: what it would gain."""

    parameters: Parameters
    at: Floats
    cost: float
    information: Floats
    free: Bools
    step: Floats
    promise: float
    tolerance: float

    @property
    def values(self) -> Values:
        return self.parameters.named(self.at)

    @property
    def held(self) -> list[str]:
        return [name for name, own in self.parameters.places.items() if not self.free[own].any()]

    @property
    def converged(self) -> bool:
        return self.promise < max(2 * self.tolerance, _SETTLED)

    @property
    def least(self) -> float:
        """The cost at the true minimum. Half of what a last small step promises is usually kept."""
        return self.cost - min(self.promise, self.tolerance) / 2

    @cached_property
    def covariance(self) -> Floats:
        """Zero for the parameters that are fixed."""
        covariance, inner = np.zeros_like(self.information), np.ix_(self.free, self.free)
        covariance[inner] = _solved(self.information[inner], np.eye(self.free.sum()))
        return covariance


def minimized(
    likelihood: Likelihood,
    start: Floats,
    fixed: Iterable[str] = (),
    tolerance: float = 0.01,
    most_steps: int = 100,
    useless_above: float = np.inf,
) -> Minimum:
    """It stops once a full step promises to lower the cost by less than `tolerance`.

    It also gives up once the cost has no prospect of falling below `useless_above`.
    """
    limits = likelihood.parameters
    free = ~np.isin(np.arange(len(start)), limits.indices(fixed))
    at = np.clip(start, limits.low, limits.high)
    value, damping = likelihood.cost(at) + limits.penalty(at), 1e-3
    for taken in range(most_steps + 1):
        descent, information = likelihood.descent_and_information(at, free)
        descent = descent - limits.precision @ (at - limits.centre)
        information = information + limits.precision
        full = _step(at, descent, information, free, limits, 1e-6)
        promise = _gain(np.clip(full, limits.low - at, limits.high - at), descent, information)
        promise = promise if promise > tolerance else float(descent @ full / 2)
        is_useless = taken >= _FIRST_STEPS and value - _PROMISES * promise > useless_above
        goes_on = promise > tolerance and taken < most_steps and not is_useless
        while goes_on and damping < _MOST_DAMPING:
            step = _step(at, descent, information, free, limits, damping)
            trial = np.clip(at + step, limits.low, limits.high)
            with np.errstate(all="ignore"):
                tried = likelihood.cost(trial) + limits.penalty(trial)
            if tried < value:
                damping *= 0.2 if value - tried > _gain(step, descent, information) / 2 else 3
                at, value = trial, tried
                break
            damping = max(damping * 8, 1e-3)
        else:
            break
    return Minimum(limits, at, value, information, free, full, promise, tolerance)


def _gain(step: Floats, descent: Floats, information: Floats) -> float:
    return float(descent @ step - step @ information @ step / 2)


def _step(
    at: Floats,
    descent: Floats,
    information: Floats,
    free: Bools,
    limits: Parameters,
    damping: float,
) -> Floats:
    """Levenberg and Marquardt's. A parameter that it would push through its limit stays there."""
    moving = free & ~((at <= limits.low) & (descent < 0) | (at >= limits.high) & (descent > 0))
    while True:
        inner, step = information[np.ix_(moving, moving)], np.zeros(len(at))
        step[moving] = _solved(inner + damping * np.diag(np.diag(inner)), descent[moving])
        stuck = (at <= limits.low) & (step < 0) | (at >= limits.high) & (step > 0)
        if not stuck.any():
            return step
        moving &= ~stuck


def _solved(information: Floats, right: Floats) -> Floats:
    """A parameter on which nothing depends gets a huge variance, not a singular matrix."""
    steadied = information + np.diag(1e-9 * np.diag(information) + 1e-12)
    return np.asarray(np.linalg.solve(steadied, right))

"""The maximum of a binned Poisson likelihood with Gaussian constraints, by Fisher scoring.

It uses the slopes of every bin, which MIGRAD cannot, and so needs a few steps where that needs
hundreds; docs/explanation/performance.md has the comparison.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Bools, Floats, Ints

_LEAST_EXPECTED = 1e-9


@dataclass(frozen=True)
class Parameter:
    """One number or several. A `width` of infinity leaves it without a constraint."""

    centre: ArrayLike
    width: ArrayLike = np.inf
    low: float = -np.inf
    high: float = np.inf


@dataclass(frozen=True)
class Parameters:
    """Named parameters laid out in one vector. precision: the constraints' inverse covariance."""

    places: dict[str, Ints]
    centre: Floats
    precision: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, named: Mapping[str, Parameter]) -> "Parameters":
        places: dict[str, Ints] = {}
        parts, count = [], 0
        for name, one in named.items():
            fields = np.broadcast_arrays(one.centre, one.width, one.low, one.high)
            places[name] = count + np.arange(fields[0].size).reshape(fields[0].shape)
            parts.append(np.reshape(fields, (4, -1)))
            count += fields[0].size
        centre, width, low, high = np.hstack(parts).astype(np.float64)
        return cls(places, centre, np.diag(width**-2.0), low, high)

    def named(self, at: Floats) -> dict[str, Floats]:
        return {name: at[place] for name, place in self.places.items()}

    def indices(self, names: Iterable[str]) -> Ints:
        return np.concatenate([np.zeros(0, int), *(self.places[name].ravel() for name in names)])

    def changed(self, at: Floats, **values: ArrayLike) -> Floats:
        at = at.copy()
        for name, value in values.items():
            at[self.places[name]] = value
        return at

    def constrained(self, names: list[str], centre: Floats, covariance: Floats) -> "Parameters":
        """With another constraint on these, which must have none in common with the rest."""
        own, centres, precision = self.indices(names), self.centre.copy(), self.precision.copy()
        centres[own], precision[np.ix_(own, own)] = centre, np.linalg.inv(covariance)
        return replace(self, centre=centres, precision=precision)


class Model(Protocol):
    @property
    def parameters(self) -> Parameters: ...

    @property
    def counts(self) -> Floats:
        """(bins,)"""

    def expected(self, at: Floats) -> Floats:
        """(bins,)"""

    def slopes(self, at: Floats, free: Bools) -> Floats:
        """Of `expected`, (parameters, bins). The rows that are not free may be left zero."""


@dataclass(frozen=True)
class Minimum:
    """cost: minus the log-likelihood. information: Fisher's, with the constraints."""

    at: Floats
    cost: float
    information: Floats
    free: Bools
    converged: bool

    @cached_property
    def covariance(self) -> Floats:
        """Zero for the parameters that are fixed."""
        covariance, inner = np.zeros_like(self.information), np.ix_(self.free, self.free)
        covariance[inner] = _solved(self.information[inner], np.eye(self.free.sum()))
        return covariance


def cost(model: Model, at: Floats) -> float:
    expected = model.expected(at) + _LEAST_EXPECTED
    pull = at - model.parameters.centre
    filled = model.counts != 0
    likelihood = model.counts[filled] @ np.log(expected[filled]) - expected.sum()
    return float(pull @ model.parameters.precision @ pull / 2 - likelihood)


def minimized(
    model: Model,
    start: Floats,
    fixed: Iterable[str] = (),
    tolerance: float = 0.01,
    most_steps: int = 100,
) -> Minimum:
    """It stops once a full step promises to lower the cost by less than `tolerance`."""
    limits = model.parameters
    free = ~np.isin(np.arange(len(start)), limits.indices(fixed))
    at = np.clip(start, limits.low, limits.high)
    value, damping = cost(model, at), 1e-3
    for _ in range(most_steps):
        descent, information = descent_and_information(model, at, free)
        promise = descent @ _step(at, descent, information, free, limits, 1e-6) / 2
        while promise > tolerance and damping < 1e4:
            step = _step(at, descent, information, free, limits, damping)
            trial = np.clip(at + step, limits.low, limits.high)
            with np.errstate(all="ignore"):
                tried = cost(model, trial)
            if tried < value:
                foreseen = descent @ step - step @ information @ step / 2
                damping *= 0.2 if value - tried > foreseen / 2 else 3
                at, value = trial, tried
                break
            damping = max(damping * 8, 1e-3)
        else:
            break
    return Minimum(at, value, information, free, bool(promise < max(20 * tolerance, 0.2)))


def descent_and_information(model: Model, at: Floats, free: Bools) -> tuple[Floats, Floats]:
    expected = model.expected(at) + _LEAST_EXPECTED
    slopes, precision = model.slopes(at, free), model.parameters.precision
    descent = slopes @ (model.counts / expected - 1).astype(slopes.dtype)
    slopes /= np.sqrt(expected).astype(slopes.dtype)
    return descent - precision @ (at - model.parameters.centre), slopes @ slopes.T + precision


def difference_quotients(model: Model, at: Floats, free: Bools, step: float = 1e-5) -> Floats:
    """`slopes`, for a model that is cheap to evaluate."""
    here = model.expected(at)
    slopes = np.zeros((len(at), len(here)))
    for index in np.flatnonzero(free):
        slopes[index] = (model.expected(at + step * (np.arange(len(at)) == index)) - here) / step
    return slopes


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

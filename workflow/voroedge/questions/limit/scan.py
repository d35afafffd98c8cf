"""CLs against the signal's size, by pyhf's test statistic, and where it falls to 5%."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from pyhf.infer import hypotest, test_statistics
from scipy.optimize import brentq, isotonic_regression
from scipy.special import ndtr

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.questions.limit.fitting import Fitter

LEVEL = 0.05
MOST_EVENTS = 1e12
TOY_POINTS = 8

_CURVE_POINTS = 24
# Toys give limits up to about this much weaker than the asymptotic ones, and hardly stronger.
_TOY_RANGE = 0.85, 1.5
_TIE = 1e-3  # Few events give equal statistics, which rounding must not tell apart.


@dataclass(frozen=True)
class Scan:
    """events: (n,), of the signal. cls: (n, 6), observed and then expected from -2 to +2 sigma.

    limits: (6,), likewise.
    """

    events: Floats
    cls: Floats
    limits: Floats


def asymptotic_cls(fitter: Fitter, events: float) -> Floats:
    with np.errstate(all="ignore"):
        observed, expected = hypotest(events, fitter.data, fitter.model, return_expected_set=True)
    return np.asarray(np.nan_to_num(np.r_[observed, expected]))


def asymptotic_limits(fitter: Fitter, curves: range = range(6)) -> Floats:
    @cache
    def excesses(log_events: float) -> Floats:
        return np.asarray(np.log(asymptotic_cls(fitter, np.exp(log_events)) / LEVEL + 1e-30))

    limits, low = [], 2.0
    for curve in curves:
        while excesses(low)[curve] < 0:
            low -= 1
        while excesses(low + 1)[curve] > 0:
            if (low := low + 1) > np.log(MOST_EVENTS) - 2:
                raise InputError("the bins cannot tell the signal from the background at any size")
        limits.append(brentq(lambda x, own=curve: excesses(x)[own], low, low + 1, xtol=1e-3))
    return np.exp(limits)


def asymptotic_scan(fitter: Fitter) -> Scan:
    limits = asymptotic_limits(fitter)
    events = np.union1d(np.geomspace(limits.min() / 5, 1.3 * limits.max(), _CURVE_POINTS), limits)
    return Scan(events, np.array([asymptotic_cls(fitter, one) for one in events]), limits)


def toy_scan(fitter: Fitter, count: int, seed: int, advance: Callable[[], object]) -> Scan:
    """count: of toys at each size, with signal and without."""
    rough, toys = asymptotic_limits(fitter), Toys(fitter, count, seed)
    first, last = rough[1:].min() * _TOY_RANGE[0], rough[1:].max() * _TOY_RANGE[1]
    waiting, found = [*np.geomspace(first, last, TOY_POINTS - 1), 1.1 * rough[0]], {}
    while waiting:
        for one in waiting:
            found[one] = toys.cls(one)
            advance()
        events = np.array(sorted(found))
        cls = np.array([found[one] for one in events])
        waiting = [events[0] / 1.5] * bool(cls[0].min() <= LEVEL)
        waiting += [events[-1] * 1.2] * bool(cls[-1].max() >= LEVEL)
    return Scan(events, cls, np.array([_crossing(events, one, count) for one in cls.T]))


def discovery_z(fitter: Fitter, data: Floats) -> float:
    """Local and asymptotic: the square root of q0."""
    return float(np.sqrt(_statistic(test_statistics.q0, 0, fitter, data)))


def _statistic(of_pyhf: Callable[..., Any], events: float, fitter: Fitter, data: Floats) -> Any:
    config = fitter.model.config
    settings = config.suggested_init(), config.suggested_bounds(), config.suggested_fixed()
    return of_pyhf(events, data, fitter.model, *settings)


class Toys:
    """They are seeded and fitted all at once, which those of pyhf's own calculator cannot be."""

    def __init__(self, fitter: Fitter, count: int, seed: int) -> None:
        self._fitter, self._count, self._seed = fitter, count, seed
        self._without_signal = self._drawn(0)

    def cls(self, events: float) -> Floats:
        """Observed, and then expected from -2 to +2 sigma."""
        fitter, samples = self._fitter, (self._drawn(events), self._without_signal)
        toys = np.round(np.array([q_tilde(fitter, events, *one) for one in samples]) / _TIE)
        seen = np.round(_statistic(test_statistics.qmu_tilde, events, fitter, fitter.data) / _TIE)
        usual = np.quantile(toys[1], ndtr([2, 1, 0, -1, -2]), method="inverted_cdf")
        with_signal, without = (toys[..., None] >= np.r_[seen, usual]).mean(axis=1)
        with np.errstate(all="ignore"):
            return np.asarray(np.clip(np.nan_to_num(with_signal / without, nan=1), 0, 1))

    def _drawn(self, events: float) -> tuple[Floats, Floats, Floats]:
        """Toys from the best fit with that signal; and their own free fits, with the costs."""
        fitter = self._fitter
        (truth,), _ = fitter.fitted(fitter.data[None], fitter.start, events)
        toys = fitter.toys(truth, self._count, stream(self._seed, "toys", events > 0))
        return toys, *fitter.fitted(toys, np.where(truth > 1e-3, truth, truth + 0.1), None)


def q_tilde(fitter: Fitter, events: float, data: Floats, best: Floats, costs: Floats) -> Floats:
    """pyhf's `qmu_tilde` for many data sets. best, costs: of their free fits."""
    found, is_below = np.zeros(len(data)), best[:, fitter.poi] <= events
    if is_below.any():
        found[is_below] = fitter.fitted(data[is_below], best[is_below], events)[1] - costs[is_below]
    return np.maximum(found, 0)


def _crossing(events: Floats, cls: Floats, count: int) -> float:
    """ln CLs is nearly straight, but for the toys' noise."""
    logs = isotonic_regression(np.log(np.maximum(cls, 0.5 / count)), increasing=False).x
    return float(np.interp(-np.log(LEVEL), -logs, events))

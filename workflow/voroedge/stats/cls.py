"""CLs against the signal's size, by the statistic q-tilde, and where it falls to 5%.

What is expected follows from the bins outside the tested ones alone, so that a signal or a
fluctuation in the tested data does not move it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import gammaincinv, log_ndtr, logsumexp, ndtr, ndtri, pdtrik

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.stats.binned_fit import fitted, log_densities
from voroedge.stats.histfactory import HistFactory

LEVEL = 0.05
MOST_EVENTS = 1e12
SIGMAS = np.arange(-2, 3)
_POINTS_IN_A_DECADE = 16
_TOY_STEP = 1.3
_FORESEEN, _TRUTHS = 1000, 40  # Data sets behind the bands, and those of them that toys imitate.
_LEAST_BEYOND = 10  # Toys. Data more extreme than that count as no more so, which is cautious.
_FEW = 50
_TIE = 2e-3  # Few events give equal statistics, which the fits' precision must not tell apart.


@dataclass(frozen=True)
class Scan:
    """events: (n,), of the signal. log_cls: (n, curves), which fall.

    share: of the signal's events, in all the bins. A signal is never excluded if it would leave no
    event at all in 5% of all experiments.
    """

    events: Floats
    log_cls: Floats
    share: float = np.inf

    @property
    def limits(self) -> Floats:
        """(curves,). ln CLs is nearly straight."""
        events = np.geomspace(self.events[0] / 2, 2 * self.events[-1], 80 * len(self.events))
        curves = np.log(self.at(events)).T
        return np.array([np.interp(-np.log(LEVEL), -one, events) for one in curves])

    def at(self, events: Floats) -> Floats:
        """CLs, (events, curves). Far beyond the last point it is only a guess."""
        known, logs = np.r_[0, self.events], np.vstack([0 * self.log_cls[:1], self.log_cls])
        inside = PchipInterpolator(known, logs)(np.minimum(events, known[-1]))
        slope = (logs[-1] - logs[-2]) / (known[-1] - known[-2])
        beyond = np.outer(np.maximum(events - known[-1], 0), slope)
        least = np.maximum(-self.share * events[:, None], -690)
        return np.asarray(np.exp(np.maximum(inside + beyond, least)))


def foreseen_fit(model: HistFactory, is_tested: Bools) -> Floats:
    """(1, parameters): without signal, from the other bins."""
    return fitted(model, model.data[None], 0, without=is_tested)[0]


def discovery_z(model: HistFactory, data: Floats) -> float:
    """Local and asymptotic: the square root of q0."""
    null, cost = fitted(model, data[None], 0)
    return float(np.sqrt(max(cost[0] - free_fit(model, data[None], null)[1][0], 0)))


def asymptotic_log_cls(model: HistFactory, data: Floats, events: Floats) -> Floats:
    """(n, 6): observed, and then expected from -2 to +2 sigma, as pyhf gives them for those data.

    The formulae are those of Cowan, Cranmer, Gross and Vitells, Eur. Phys. J. C 71, 1554.
    """
    null = fitted(model, data[None], 0)[0]
    best, least = free_fit(model, data[None], null)
    seen = (fitted(model, data[None], events, null)[1] - least) * (events > best[0, model.poi])
    usual = fitted(model, model.expected_data(null), events, null)[1]
    root, scale = np.sqrt(np.maximum(seen, 0)), np.sqrt(np.maximum(usual, 1e-30))
    observed = np.where(root <= scale, scale - root, (scale**2 - root**2) / (2 * scale))
    places = np.column_stack([observed, np.broadcast_to(SIGMAS, (len(events), len(SIGMAS)))])
    return np.asarray(log_ndtr(places - scale[:, None]) - log_ndtr(places))


def asymptotic_scan(model: HistFactory, data: Floats) -> Scan:
    rates, slopes = model.rates_and_slopes(fitted(model, data[None], 0)[0])
    # No limit lies far below the error that the counts alone would give.
    first = 0.1 / np.sqrt((slopes[0, model.poi] ** 2 / (rates[0] + 0.1)).sum())
    steps = 10 ** (np.arange(_POINTS_IN_A_DECADE) / _POINTS_IN_A_DECADE)
    events, logs = np.zeros(0), np.zeros((0, 1 + len(SIGMAS)))
    while not len(events) or logs[-1].max() > np.log(LEVEL / 5):
        if first > MOST_EVENTS / 100:
            raise InputError("the bins cannot tell the signal from the background at any size")
        logs = np.vstack([logs, asymptotic_log_cls(model, data, first * steps)])
        events, first = np.r_[events, first * steps], 10 * first
        if logs[-1].max() < np.log(LEVEL) and len(events) > 2 * len(steps):
            break
    return Scan(events, np.minimum.accumulate(logs))


def foreseen_bands(model: HistFactory, is_tested: Bools, asimov: Scan) -> Floats:
    """ln CLs at that scan's sizes, if the tested bins fluctuate by -2 to +2 sigma like the signal.

    Asimov's own bands keep one error, but a deficit lowers the fitted background, and so the error.
    """
    at = foreseen_fit(model, is_tested)
    along = model.rates_and_slopes(at)[1][0, model.poi] * is_tested
    along, data = np.r_[along, np.zeros(len(model.pulls))], model.expected_data(at)
    sizes = asimov.limits[-1] * np.linspace(-1, 1, 2 * _POINTS_IN_A_DECADE + 1)
    costs = fitted(model, np.maximum(data + np.outer(sizes, along), 0), 0, at)[1]
    roots = np.sign(sizes) * np.sqrt(np.maximum(costs, 0))
    moved = np.maximum(data + np.outer(np.interp(SIGMAS, roots, sizes), along), 0)
    logs = np.column_stack([asymptotic_log_cls(model, one, asimov.events)[:, 0] for one in moved])
    return np.minimum.accumulate(logs)


def foreseen_toy_data(model: HistFactory, is_tested: Bools, priors: Floats, seed: int) -> Floats:
    """Data sets that the tested bins may hold without signal, given what the others do hold.

    Each rate outside is drawn from its posterior. priors: (bins,), the events that it adds.
    """

    def shares(kind: str, columns: int) -> Floats:
        """A Latin hypercube, so that a slight change of the model changes only a few draws."""
        orders = [stream(seed, kind, one).permutation(_FORESEEN) for one in range(columns)]
        return (np.reshape(orders, (columns, _FORESEEN)).T + 0.5) / _FORESEEN

    data = np.tile(model.data, (_FORESEEN, 1))
    counts, centres = np.split(data, [model.size], axis=1)
    rates = gammaincinv(counts * ~is_tested + priors, shares("rates", model.size))
    outside = np.hstack([rates, centres + ndtri(shares("pulls", len(model.pulls)))])
    means = model.rates(fitted(model, outside, 0, without=is_tested)[0])[:, is_tested]
    counts[:, is_tested] = np.maximum(np.ceil(pdtrik(shares("counts", means.shape[1]), means)), 0)
    return data


class Toys:
    """CLs of several data sets, each under its own best fits, from one pool of toys.

    A toy is weighed by its chance under a hypothesis over that in the pool. So the few toys with a
    signal that look like background are not counted, but computed.
    """

    def __init__(
        self, model: HistFactory, data: Floats, sizes: Floats, count: int, seed: int
    ) -> None:
        """sizes: of the signal, near the limits. Half of the toys have those, and half none."""
        self._model, rng = model, stream(seed, "toys")
        some = data[np.arange(2 * _TRUTHS) // 2 % len(data)]
        signals = np.column_stack([np.zeros(_TRUTHS), np.resize(sizes, _TRUTHS)]).ravel()
        truths = fitted(model, some, signals)[0]
        own = np.resize(truths, (count, truths.shape[1]))
        toys = np.hstack([rng.poisson(model.rates(own)), rng.normal(own[:, model.pulls])])
        self._pool = logsumexp(log_densities(model, truths, toys), axis=0)
        data, self._which = np.unique(data, axis=0, return_inverse=True)
        null = fitted(model, data, 0)[0]
        self._data, self._count = np.vstack([toys, data]), count
        self._best, self._least = free_fit(model, self._data, np.vstack([own, null]))
        self._null = self._weights(null)
        is_count = (np.abs(data - np.round(data)) < 1e-6).all(axis=0) & (data.mean(axis=0) < _FEW)
        is_count[model.size :] = False
        kind = np.unique(np.round(self._data * is_count), axis=0, return_inverse=True)[1]
        self._is_alike, self._is_count = kind[count:, None] == kind[:count], is_count[: model.size]

    def log_cls(self, events: float) -> Floats:
        """(data sets,)"""
        count, is_below = self._count, self._best[:, self._model.poi] <= events
        is_fitted = is_below | (np.arange(len(is_below)) >= count)
        at, q = self._best.copy(), np.zeros(len(is_below))
        own = self._data[is_fitted], events, at[is_fitted]
        at[is_fitted], q[is_fitted] = fitted(self._model, *own, tolerance=_TIE / 4)
        toys, seen = np.split((q - self._least) * is_below, [count])
        seen = np.minimum(seen, np.sort(toys)[-_LEAST_BEYOND])
        # Equal counts tie, unless the constraints and large counts differ by an event's worth.
        rates = [self._model.rates(one[count:])[:, self._is_count] for one in (at, self._best)]
        steps = 2 * np.abs(np.log(rates[0] / rates[1])).max(axis=1, initial=0)
        is_beyond = toys >= seen[:, None] - _TIE - steps[:, None] * self._is_alike
        signal, null = (
            (one * is_beyond).sum(axis=1) for one in (self._weights(at[count:]), self._null)
        )
        return np.asarray(np.minimum(np.log((signal + 1e-300) / (null + 1e-300)), 0)[self._which])

    def _weights(self, at: Floats) -> Floats:
        logs = log_densities(self._model, at, self._data[: self._count]) - self._pool
        return np.asarray(np.exp(np.maximum(logs, -600)))


def toy_scan(
    model: HistFactory,
    data: Floats,
    rough: Scan,
    count: int,
    seed: int,
    advance: Callable[[], object],
) -> Scan:
    """Of one data set, or of the five bands of many. rough: their asymptotic scan."""
    ends = np.sort(rough.limits)[[0, -1]] * [1 / _TOY_STEP**0.5, _TOY_STEP]
    events = np.geomspace(
        ends[0], ends[1], 1 + round(np.log(ends[1] / ends[0]) / np.log(_TOY_STEP))
    )
    toys, shares = Toys(model, data, events, count, seed), ndtr(SIGMAS)[: len(rough.limits)]
    waiting, found = list(events), dict[float, Floats]()
    while waiting:
        for one in waiting:
            found[one] = np.quantile(toys.log_cls(one), shares, method="inverted_cdf")
            advance()
        events = np.array(sorted(found))
        logs = np.minimum.accumulate([found[one] for one in events])
        waiting = [events[-1] * _TOY_STEP] * bool(logs[-1].max() >= np.log(LEVEL))
        if events[-1] > 100 * ends[1]:
            raise InputError("the toys cannot tell the signal from the background; try --toys 0")
    return Scan(events, logs, rough.share)


def free_fit(model: HistFactory, data: Floats, start: Floats) -> tuple[Floats, Floats]:
    """From a little way off the bounds, where a bin with an event would have no rate."""
    is_factor = model.low >= 0
    return fitted(model, data, None, np.where(is_factor & (start < 1e-3), start + 0.1, start))

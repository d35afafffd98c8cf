"""How seldom chance gives as much evidence: by counting, and far out by importance sampling.

There, experiments are drawn with an excess of about the observed size. Each is weighted by how much
less likely it is without one, which is known exactly. So the estimate has no bias at any z.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import betaincinv, logsumexp, ndtri_exp
from tqdm import tqdm

from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream
from voroedge.questions.significance.evidence import ExcessEvidence, averaged

_BATCH = 20
_LARGE = 3  # A statistic above this has a p-value below 5%.
_ENOUGH_ABOVE = 30
_LEAST_EFFECTIVE = 3
_NEAR = 3
_PLAIN_SHARE = 0.1
# About 20 sigma. Beyond it the statistic's own bound is within 2% of z, and no draw is aimed.
_FARTHEST = 200
_TIE = 1e-3  # Few events give equal statistics, which rounding must not tell apart.
_DRAWS_FOR_A_HIT = 30  # Drawing stops once the p-value is as good as that many would make it.


@dataclass(frozen=True)
class Tail:
    """statistics, log_weights: of the experiments drawn, and their chances without signal.

    error: of log_p. is_bound: too few were near the statistic, and log_p is an upper limit:
    Markov's, or that of the plain experiments' count at 95%.
    """

    statistic: float
    statistics: Floats
    log_weights: Floats
    log_p: float
    error: float
    is_bound: bool

    @property
    def z(self) -> float:
        return float(-ndtri_exp(self.log_p)) + 0.0

    @property
    def z_error(self) -> float:
        return self.error * math.exp(self.log_p + self.z**2 / 2) * math.sqrt(2 * math.pi)


def statistic_of(evidence: ExcessEvidence) -> float:
    return float(averaged(evidence.log_ratios([evidence.observed]), evidence.log_prior[None])[0, 0])


def tail_beyond(
    statistic: float,
    evidence: ExcessEvidence,
    most: int,
    seed: int,
    threads: int = 1,
    progress: bool = False,
) -> Tail:
    """most: experiments to draw. Plain ones come first, and suffice for a large p-value."""
    log_priors = np.array([evidence.log_prior, _aimed_at(statistic, evidence)])
    batches = partial(drawn, evidence, log_priors, seed=seed, threads=threads)
    plain: Floats = np.zeros((3, 0))
    limit, least = _markov_limit(statistic, evidence), statistic - _TIE
    # None leaves it to tqdm, which draws only on a terminal.
    with tqdm(
        desc="null experiments", total=most, leave=False, disable=None if progress else True
    ) as bar:
        for batch in batches(most // (2 if statistic < _LARGE else 10), is_aimed=False):
            plain = np.hstack([plain, batch])
            bar.update(batch.shape[1])
            if np.count_nonzero(plain[0] >= least) >= _ENOUGH_ABOVE:
                return _counted(statistic, plain[0])
        if limit < -_FARTHEST:
            log_weights = np.full(plain.shape[1], -math.log(plain.shape[1]))
            return Tail(statistic, plain[0], log_weights, limit, 0, True)
        every = plain
        for batch in batches(most - plain.shape[1], is_aimed=True):
            every = np.hstack([every, batch])
            bar.update(batch.shape[1])
            counts = np.log([plain.shape[1], every.shape[1] - plain.shape[1]])
            log_weights = every[2] - np.logaddexp(counts[0], counts[1] + every[1])
            tail = _weighted(statistic, every[0], log_weights, limit)
            is_out_of_reach = every[0].max() < statistic - _NEAR and every.shape[1] > most / 5
            if is_out_of_reach or not (tail.is_bound or tail.error**2 > _DRAWS_FOR_A_HIT / most):
                break
    if not tail.is_bound:
        return tail
    above = (plain[0] >= least).sum()
    counted = betaincinv(above + 1, plain.shape[1] - above + 1e-9, 0.95)
    return replace(tail, log_p=min(tail.log_p, math.log(counted)))


def _markov_limit(statistic: float, evidence: ExcessEvidence) -> float:
    """On ln p, since a Bayes factor's mean is at most 1. Less any error of its leading term."""
    best = (evidence.log_ratios([evidence.observed])[:, 0] + evidence.log_prior).argmax()
    return max(evidence.experiment(int(best), stream(0, "limit")).log_error, 0) - statistic


def drawn(
    evidence: ExcessEvidence,
    log_priors: Floats,
    count: int,
    is_aimed: bool,
    seed: int,
    threads: int = 1,
) -> Iterator[Floats]:
    """Batches of experiments, in columns: the statistic under each prior, then the `log_error`.

    Aimed experiments follow the last prior.
    """
    running = np.cumsum(np.exp(log_priors[-1]))

    def batch(first: int) -> Floats:
        rng, size = stream(seed, "aimed" if is_aimed else "null", first), min(_BATCH, count - first)
        chosen = np.searchsorted(running, rng.random(size) * running[-1])
        experiments = [evidence.experiment(one if is_aimed else None, rng) for one in chosen]
        errors = [one.log_error for one in experiments]
        return np.vstack([averaged(evidence.log_ratios(experiments), log_priors), errors])

    executor = ThreadPoolExecutor(threads)
    try:
        yield from (executor.map if threads > 1 else map)(batch, range(0, count, _BATCH))
    finally:
        executor.shutdown(cancel_futures=True)


def _aimed_at(statistic: float, evidence: ExcessEvidence) -> Floats:
    """A prior that prefers the hypotheses which, if true, give about this statistic."""
    mean, spread = evidence.mean, evidence.spread
    miss = (statistic - evidence.log_prior - mean) / spread
    aimed = evidence.log_prior - miss**2 / 2 - np.log(spread)
    aimed += math.log1p(-_PLAIN_SHARE) - logsumexp(aimed)
    return np.asarray(np.logaddexp(aimed, evidence.log_prior + math.log(_PLAIN_SHARE)))


def _counted(statistic: float, statistics: Floats) -> Tail:
    """The sequential p-value of Besag and Clifford, Biometrika 78, 301."""
    count = int(np.flatnonzero(statistics >= statistic - _TIE)[_ENOUGH_ABOVE - 1]) + 1
    # Half a step below 1, so that z stays finite.
    p_value = min(_ENOUGH_ABOVE, count - 0.5) / count
    error = math.sqrt((1 - p_value) / _ENOUGH_ABOVE)
    log_weights = np.full(count, -math.log(count))
    return Tail(statistic, statistics[:count], log_weights, math.log(p_value), error, False)


def _weighted(statistic: float, statistics: Floats, log_weights: Floats, limit: float) -> Tail:
    is_above, count = statistics >= statistic - _TIE, len(statistics)
    above, most = log_weights[is_above], min(math.log1p(-0.5 / count), limit)
    effective = math.exp(2 * logsumexp(above) - logsumexp(2 * above)) if len(above) else 0
    # A few tiny weights from far beyond the statistic would give a p-value that is far too small.
    if effective < _LEAST_EFFECTIVE or statistics[is_above].min() > statistic + _NEAR:
        return Tail(statistic, statistics, log_weights, most, 0, True)
    log_p = min(float(logsumexp(above)), most)
    error = math.sqrt(max(1 / effective - 1 / count, 0))
    return Tail(statistic, statistics, log_weights, log_p, error, False)

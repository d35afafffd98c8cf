"""The test statistic: the likelihood ratio of a signal, averaged over many hypotheses.

That is a Bayes factor, whose mean is 1 if there is no signal. An experiment says for each event of
a `Contrast` whether it counts as a gain.
"""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints


@dataclass(frozen=True)
class Experiment:
    """is_gain: (n,). scores: the log-likelihood's slope by each nuisance parameter; 0 as observed.

    log_error: by how much the log ratio overstates that of the hypothesis that it was drawn under.
    """

    is_gain: Bools
    scores: Floats = field(default_factory=lambda: np.zeros(0))
    log_error: float = 0


class ExcessEvidence(Protocol):
    """log_prior: (k,), of the hypotheses. pairing: (k,), which of an event's rows each looks at.

    mean, spread: (k,), roughly those of the log of each one's likelihood ratio, if it is true.
    """

    observed: Experiment
    log_prior: Floats
    pairing: Ints
    mean: Floats
    spread: Floats

    def log_ratios(self, experiments: list[Experiment]) -> Floats:
        """(k, experiments)"""

    def experiment(self, hypothesis: int | None, rng: np.random.Generator) -> Experiment:
        """Drawn under that hypothesis, or with None without signal."""

    def excess_sizes(self, hypothesis: int) -> Floats:
        """(n,): from 1 where it puts the observed excess, to 0 where there is none."""


def averaged(log_ratios: Floats, log_priors: Floats) -> Floats:
    """(priors, experiments): the log of the Bayes factor under each of several priors."""
    return np.array([log_sum(log_ratios + one[:, None]) for one in log_priors.astype(np.float32)])


def log_sum(terms: Floats) -> Floats:
    """Of their exponentials, along the first axis. It overwrites them, to be quicker than scipy."""
    top = terms.max(axis=0)
    terms -= top
    np.exp(np.maximum(terms, -60, out=terms), out=terms)
    return np.asarray(top + np.log(terms.sum(axis=0, dtype=np.float64)))


def mixed(log_ratios: Floats, share: float) -> Floats:
    """Of a tile that holds the signal with that chance."""
    odds = log_ratios + np.float32(np.log(share / (1 - share)))
    soft = np.maximum(odds, 0) + np.log1p(np.exp(-np.abs(odds)))
    return np.asarray(soft + np.float32(np.log1p(-share)))

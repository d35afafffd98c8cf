"""The cross section of a file that states one with every event, as HepMC and Delphes do.

Most programs state their estimate so far, and MadGraph's interface to Pythia the sum of the weights
so far. Either way the last value counts. That sum also holds the events that the matching rejects,
so the terms of those with a weight of 0 are taken off.
"""

from dataclasses import dataclass, field

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inputs.events.records import Run

_FIRST_EVENTS = 1000
# An estimate has settled once that many events in a row move it by less than that share.
_QUIET_EVENTS, _QUIET_STEP = 20, 0.02
_MOST_DRIFT = 1.3
_LEAST_TERMS = 5


def _nothing() -> Floats:
    return np.zeros(0)


@dataclass
class RunningRate:
    """origin: where the values stand, in words."""

    origin: str
    _first: Floats = field(default_factory=_nothing)
    _first_weights: Floats = field(default_factory=_nothing)
    _recent: Floats = field(default_factory=_nothing)
    _error: float = 0
    _settled: Floats = field(default_factory=_nothing)
    _job_ends: Floats = field(default_factory=_nothing)
    _has_rejected: bool = False
    _rejected: float = 0
    _rejected_squares: float = 0

    def add(self, values: Floats, errors: Floats, weights: Floats) -> None:
        """Of consecutive events. Those that state nothing have NaN, or a value of 0 or less."""
        is_stated = np.isfinite(values) & (values > 0)
        if not is_stated.any():
            return
        values, error, weights = values[is_stated], errors[is_stated][-1], weights[is_stated]
        self._error = float(error) if 0 <= error < np.inf else 0
        self._first = np.r_[self._first, values][:_FIRST_EVENTS]
        self._first_weights = np.r_[self._first_weights, weights][:_FIRST_EVENTS]
        self._add_terms(values, weights)
        values = np.r_[self._recent, values]
        jumps = np.flatnonzero(np.abs(np.diff(values)) > _QUIET_STEP * values[:-1])
        settled = values[jumps[np.diff(jumps, prepend=-1) >= _QUIET_EVENTS]]
        self._settled = np.sort(np.r_[self._settled, settled])
        self._settled = self._settled[[0, -1]] if len(self._settled) else self._settled
        self._recent = values[-_QUIET_EVENTS:]

    def run(self, is_complete: bool, matched_by: str = "", is_split: bool = False) -> Run | None:
        """is_complete: whether the values reach to the end of the generator's run.

        matched_by: the name of the weights, if they are those after a matching.
        is_split: whether each job in the file is known to sum up to the whole cross section.
        """
        if not len(self._recent):
            return None
        if self.is_sum(of_any_weight=not matched_by):
            return self._summed(is_complete, matched_by, is_split)
        last, doubt = float(self._recent[-1]), ""
        if matched_by and (self._has_rejected or self.is_sum(of_any_weight=True)):
            doubt = f"its value is no sum of {matched_by}, and may count the rejected events"
        elif len(far := self._settled[np.abs(np.log(self._settled / last)) > np.log(_MOST_DRIFT)]):
            doubt = f"it seems to join runs of {far[0]:.3g} and {last:.3g} pb"
        return Run(last, self._error, origin=self.origin, doubt=doubt)

    def _add_terms(self, values: Floats, weights: Floats) -> None:
        """A term is the sum's own step, since the weights' unit differs from version to version."""
        earlier = np.r_[0, self._recent, values][-len(values) - 1 : -1]
        is_anew = (earlier > _LEAST_TERMS * self._first[0]) & (values < earlier / 2)
        self._job_ends = np.r_[self._job_ends, earlier[is_anew]]
        rejected = np.where(is_anew, values, values - earlier)[weights == 0]
        self._has_rejected |= bool(len(rejected))
        self._rejected += float(rejected.sum())
        self._rejected_squares += float(rejected @ rejected)

    def _summed(self, is_complete: bool, matched_by: str, is_split: bool) -> Run:
        ends = np.r_[self._job_ends, self._recent[-1]]
        origin, doubt = f"{self.origin}, a running sum", ""
        if matched_by or self._has_rejected:
            origin += f", after matching by {matched_by or 'the weights of 0'}"
        if len(ends) > 1 and not (is_split and ends.max() < _MOST_DRIFT * ends.min()):
            doubt = "its cross section is a running sum that starts anew, as in joined jobs"
        elif not is_complete:
            doubt = "its cross section is a running sum, and the last event was not read"
        elif len(ends) > 1:
            origin += f", as the mean of {len(ends)} jobs"
        share = max(1 - self._rejected / ends.sum(), 0)
        # Two runs of one process differ by the binomial error of that share.
        error = np.hypot(share * self._error, np.sqrt(share * self._rejected_squares) / len(ends))
        return Run(float(share * ends.mean()), float(error), origin=origin, doubt=doubt)

    def is_sum(self, of_any_weight: bool) -> bool:
        """A sum grows with the weights' sum, where an estimate stays of one size."""
        count, drops = len(self._first), self._first[1:] < self._first[:-1] / 2
        if len(self._job_ends) and drops.any():
            count = int(drops.argmax()) + 1
        values, weights = self._first[:count], self._first_weights[:count]
        kept, sums = (np.cumsum(one[weights != 0]) for one in (np.diff(values, prepend=0), weights))
        if len(kept) > 1 and kept[0] and np.allclose(kept * sums[0] / kept[0], sums, 0.02, 0):
            return bool(np.ptp(values) > 0)
        if not of_any_weight or count < _QUIET_EVENTS:
            return False
        quarters = values[[count // 4 - 1, count // 2 - 1, -1]]
        is_doubling = np.allclose(quarters[1:] / quarters[:-1], 2, 0.25)
        return bool(is_doubling and np.median(np.diff(values)) > 0)

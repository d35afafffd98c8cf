"""The cross section of a file that states one with every event, as HepMC and Delphes do.

Most programs state their estimate so far, and MadGraph's interface to Pythia the sum of the weights
so far. Either way the last value counts.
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
    _has_restarted: bool = False

    def add(self, values: Floats, errors: Floats, weights: Floats) -> None:
        """Of consecutive events. Those that state nothing have NaN, or a value of 0 or less."""
        is_stated = np.isfinite(values) & (values > 0)
        if not is_stated.any():
            return
        values, error = values[is_stated], errors[is_stated][-1]
        self._error = float(error) if 0 <= error < np.inf else 0
        self._first = np.r_[self._first, values][:_FIRST_EVENTS]
        self._first_weights = np.r_[self._first_weights, weights[is_stated]][:_FIRST_EVENTS]
        values = np.r_[self._recent, values]
        self._has_restarted |= bool(len(self._restarts(values)))
        jumps = np.flatnonzero(np.abs(np.diff(values)) > _QUIET_STEP * values[:-1])
        settled = values[jumps[np.diff(jumps, prepend=-1) >= _QUIET_EVENTS]]
        self._settled = np.sort(np.r_[self._settled, settled])
        self._settled = self._settled[[0, -1]] if len(self._settled) else self._settled
        self._recent = values[-_QUIET_EVENTS:]

    def run(self, is_complete: bool) -> Run | None:
        """is_complete: whether the values reach to the end of the generator's run."""
        if not len(self._recent):
            return None
        last, origin, doubt = float(self._recent[-1]), self.origin, ""
        if self._is_sum():
            origin = f"{origin}, a running sum"
            if self._has_restarted:
                doubt = "its cross section is a running sum that starts anew, as in joined jobs"
            elif not is_complete:
                doubt = "its cross section is a running sum, and the last event was not read"
        elif len(far := self._settled[np.abs(np.log(self._settled / last)) > np.log(_MOST_DRIFT)]):
            doubt = f"it seems to join runs of {far[0]:.3g} and {last:.3g} pb"
        return Run(last, self._error, origin=origin, doubt=doubt)

    def _restarts(self, values: Floats) -> Floats:
        has_terms = values[:-1] > _LEAST_TERMS * self._first[0]
        return np.asarray(values[1:][has_terms & (values[1:] < values[:-1] / 2)])

    def _is_sum(self) -> bool:
        """A sum grows with the weights' sum, where an estimate stays of one size."""
        count, drops = len(self._first), self._first[1:] < self._first[:-1] / 2
        if self._has_restarted and drops.any():
            count = int(drops.argmax()) + 1
        values, sums = self._first[:count], np.cumsum(self._first_weights[:count])
        if count > 1 and sums[0] and np.allclose(values * sums[0] / values[0], sums, 0.02, 0):
            return bool(np.ptp(values) > 0)
        # The sum may be that of another weight than the one read.
        quarters = values[[count // 4 - 1, count // 2 - 1, -1]]
        is_doubling = np.allclose(quarters[1:] / quarters[:-1], 2, 0.25)
        return bool(count >= _QUIET_EVENTS and is_doubling and np.median(np.diff(values)) > 0)

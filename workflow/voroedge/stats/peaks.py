"""The peaks of a short curve, as `scipy.signal.find_peaks` gives them.

That imports scipy.stats, and the two took a tenth of a fit of 400 events.
"""

import numpy as np

from voroedge.core.array_types import Floats, Ints


def peaks_apart(curve: Floats, distance: int) -> list[int]:
    """Highest first. A peak hides the lower ones that are nearer than `distance` places."""
    peaks = _peaks(curve)
    kept: list[int] = []
    for one in peaks[np.argsort(-curve[peaks], kind="stable")].tolist():
        if all(abs(one - other) >= distance for other in kept):
            kept.append(one)
    return kept


def prominent_peaks(curve: Floats, prominence: float) -> list[int]:
    """In order, those from which the curve falls so far on both sides before it rises higher."""

    def fall(side: Floats) -> float:
        return float(side[0] - side[np.logical_and.accumulate(side <= side[0])].min())

    peaks = _peaks(curve).tolist()
    return [one for one in peaks if min(fall(curve[one:]), fall(curve[one::-1])) >= prominence]


def _peaks(curve: Floats) -> Ints:
    """The middle of each flat top counts once, and the two ends never."""
    steps = np.flatnonzero(curve[1:] != curve[:-1])
    before, after = steps[:-1], steps[1:]
    is_top = (curve[before] < curve[after]) & (curve[after + 1] < curve[after])
    return np.asarray((before + 1 + after)[is_top] // 2)

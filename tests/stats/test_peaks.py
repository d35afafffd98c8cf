"""Our two searches for peaks, against SciPy's."""

import numpy as np
import pytest
from scipy.signal import find_peaks

from voroedge.stats.peaks import peaks_apart, prominent_peaks


def curves(is_stepped):
    rng = np.random.default_rng(0)
    for length in np.repeat(np.arange(1, 40), 5):
        curve = rng.normal(size=length)
        yield np.round(curve) if is_stepped else curve


@pytest.mark.parametrize("distance", [1, 2, 4])
def test_peaks_apart_are_scipys_from_the_highest_down(distance):
    for curve in curves(is_stepped=False):
        walled = np.r_[-np.inf, curve, -np.inf]
        theirs = find_peaks(walled, distance=distance)[0]
        assert peaks_apart(walled, distance) == theirs[np.argsort(-walled[theirs])].tolist()


@pytest.mark.parametrize("is_stepped", [False, True])
@pytest.mark.parametrize("prominence", [0, 0.25, 1, 2])
def test_prominent_peaks_are_scipys_with_flat_tops_too(prominence, is_stepped):
    for curve in curves(is_stepped):
        theirs = find_peaks(curve, prominence=prominence)[0]
        assert prominent_peaks(curve, prominence) == theirs.tolist()

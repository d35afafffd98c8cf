"""Whether a fitted model describes the counts: chi-squares that forgive a small relative miss."""

import numpy as np
from scipy.special import xlogy
from scipy.stats import chi2

from voroedge.core.array_types import Floats, Ints

TOLERANCE = 0.05
"""Of each bin's expected count. Without it, enough events would reject any model of real data."""


def groups_of(expected: Floats, least: float) -> Ints:
    """Numbers neighbouring bins alike, so that each group expects about `least`, or more."""
    total = expected.sum()
    count = max(int(total / least), 1)
    middles = (np.cumsum(expected) - expected / 2) / max(total, 1e-30)
    return np.unique(np.minimum(middles * count, count - 1).astype(np.int64), return_inverse=True)[
        1
    ]


def pulls(seen: Floats, expected: Floats, variance: Floats) -> Floats:
    """Signed roots of the Poisson deviance, scaled to `variance` and to the tolerance."""
    seen, expected = np.maximum(seen, 0), np.maximum(expected, 0.5)
    deviance = 2 * np.maximum(xlogy(seen, seen / expected) - seen + expected, 0)
    allowed = np.maximum(variance, expected) + (TOLERANCE * expected) ** 2
    return np.asarray(np.sign(seen - expected) * np.sqrt(deviance * expected / allowed))


def p_value(*tests: Floats) -> float:
    """Of the worst of several sets of pulls, allowing for their number.

    A fit in finer bins takes fewer degrees of freedom than it has parameters, so taking none off
    errs on the quiet side.
    """
    return min(len(tests) * min(float(chi2.sf(one @ one, len(one))) for one in tests), 1.0)

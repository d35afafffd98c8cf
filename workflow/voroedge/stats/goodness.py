"""Whether a fitted model describes the counts: chi-squares that forgive a small relative miss."""

import numpy as np
from scipy.special import chdtrc, xlogy

from voroedge.core.array_types import Floats, Ints

POOR_FIT = 0.001
_LEAST_FREEDOM = 0.5


def groups_of(expected: Floats, least: float) -> Ints:
    """Numbers neighbouring bins alike, so that each group expects about `least`, or more."""
    total = expected.sum()
    count = max(int(total / least), 1)
    middles = (np.cumsum(expected) - expected / 2) / max(total, 1e-30)
    groups = np.minimum(middles * count, count - 1).astype(np.int64)
    return np.unique(groups, return_inverse=True)[1]


def residuals(
    seen: Floats, expected: Floats, variance: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """Signed roots of the Poisson deviance, scaled to the variance allowed; and its root.

    tolerance: of each bin's count. Without it, enough events would reject any model of real data.
    """
    seen, expected = np.maximum(seen, 0), np.maximum(expected, 0.5)
    deviance = 2 * np.maximum(xlogy(seen, seen / expected) - seen + expected, 0)
    allowed = np.maximum(variance, expected) + (tolerance * expected) ** 2
    return np.sign(seen - expected) * np.sqrt(deviance * expected / allowed), np.sqrt(allowed)


def chi_square_p(misses: Floats, absorbed: Floats | None = None) -> float | None:
    """absorbed: the part of the residuals' covariance that the fit has taken up.

    What is left sets the degrees of freedom, by Satterthwaite's rule. None if that is too little.
    """
    left = np.eye(len(misses)) - (0 if absorbed is None else absorbed)
    mean, half_variance = np.trace(left), (left**2).sum()
    if mean < _LEAST_FREEDOM:
        return None
    return float(chdtrc(mean**2 / half_variance, misses @ misses * mean / half_variance))


def worst_of(*p_values: float | None) -> float:
    """The chance that the worst of so many independent tests is that bad."""
    known = [one for one in p_values if one is not None]
    least = min(known, default=1.0)
    return float(-np.expm1(len(known) * np.log1p(-least))) if least < 1 else 1.0


def count_z(seen: float, expected: float, error: float) -> float:
    """Of one count, where a Poisson control has measured the background. A deficit is negative.

    It is equation 17 of Li and Ma, Astrophysical Journal 272, 317.
    """
    unit = max(error**2 / max(expected, error, 1e-9), 1e-6)
    counts = np.maximum([seen, expected / unit], 0)
    means = counts.sum() * np.array([unit, 1]) / (1 + unit)
    deviance = 2 * xlogy(counts, counts / (means + 1e-300)).sum()
    return float(np.sign(seen - expected) * np.sqrt(max(deviance, 0)))

"""Two other ways to the masses. Both need ordered leptons on a flat background."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution, minimize
from scipy.special import logit, xlogy

from voroedge.core.array_types import Bools, Floats, Singles
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.questions.masses.point_fit.likelihood import as_shape
from voroedge.questions.masses.point_fit.start_values import RATIOS
from voroedge.voronoi.compiled.extremes import lesser
from voroedge.voronoi.compiled.jit import exactly_rounded, kernel

_LEAST_SHARE = 0.1
_ONE, _TWO, _SIXTEEN, _TINY, _FURTHEST = np.array([1, 2, 16, 1e-9, 60], np.float32)


def _masses(ends: Any, ratio: float) -> Floats:
    return TWO_BODY.masses(as_shape(np.append(np.log(ends), logit(ratio))))


def _highest(score: Callable[[Floats], float], bounds: Any, rng: np.random.Generator) -> Floats:
    found = differential_evolution(
        lambda at: -score(at), bounds, maxiter=60, tol=0.002, seed=rng, polish=False
    )
    return np.asarray(found.x)


def fit_surface(points: Floats, tagged: Bools, size: float, rng: np.random.Generator) -> Floats:
    """The paper's proposal: the boundary along which the excess of tagged cells is most marked."""
    shares, excess = (points / size).T.astype(np.float32, order="C"), tagged - tagged.mean()
    spacing, band = len(points) ** (-1 / 3), np.empty(len(points), np.float32)

    def score(at: Floats, width: float) -> float:
        numbers = *at[:3], at[3] ** 2, -8 / at[3] ** 2, width
        _log_band(shares, np.array(numbers, np.float32), band)
        np.exp(band, out=band)
        return float(band @ excess / np.sqrt(len(band) * band.var() + 1))

    bounds = [(_LEAST_SHARE, 1)] * 3 + [RATIOS]
    rough = _highest(lambda at: score(at, 1.5 * spacing), bounds, rng)
    best = minimize(
        lambda at: -score(at, spacing / 2), rough, method="Nelder-Mead", bounds=bounds
    ).x
    return _masses(best[:3] * size, best[3])


@kernel
def _log_band(shares: Singles, numbers: Singles, out: Singles) -> None:
    _set_log_band(shares, numbers, out)


@exactly_rounded
def _set_log_band(shares: Singles, numbers: Singles, out: Singles) -> None:
    """A Gaussian in q over the size of its gradient, which is the distance from the boundary."""
    near, ll, far, r2, pull, width = numbers
    for k in range(len(out)):
        a, b, c = shares[0, k] / near, shares[1, k] / ll, shares[2, k] / far
        offset = c - b * (_ONE - a) - r2 * a * (_ONE - b)
        of_a, of_b, of_c = a * (_ONE - a), b * (_ONE - b), pull * offset
        x = (_SIXTEEN * (_ONE - _TWO * a) * of_b + of_c * (b - r2 * (_ONE - b))) / near
        y = (_SIXTEEN * (_ONE - _TWO * b) * of_a + of_c * (r2 * a - _ONE + a)) / ll
        z = of_c / far
        q = _SIXTEEN * of_a * of_b + pull / _TWO * (offset * offset)
        distance = q / (np.sqrt(x * x + y * y + z * z) + _TINY)
        # q has a second, unphysical sheet where both a and b are above 1.
        widths = (_ONE if (a > _ONE) & (b > _ONE) else distance) / width
        out[k] = -lesser(widths * widths, _FURTHEST) / _TWO


def fit_endpoints(points: Floats, size: float, rng: np.random.Generator) -> Floats:
    """From the three histograms alone: two steps, and m13^2, whose shoulder gives m3/m2."""
    near, ll, far = (points / size).T
    counts, edges = np.histogram(far, 300, (0, 1))
    centres = (edges[1:] + edges[:-1]) / 2
    (near_end, one), (ll_end, two) = _step(near), _step(ll)
    fraction = (one + two) / 2

    def likelihood(at: Floats) -> float:
        end, r2 = at[0], at[1] ** 2
        shape = -np.log(np.clip(centres / end, r2, 1))
        return float(counts @ np.log1p(fraction * (shape / shape.mean() - 1)))

    far_end, ratio = _highest(likelihood, [(_LEAST_SHARE, 1), RATIOS], rng)
    return _masses(np.array([near_end, ll_end, far_end]) * size, ratio)


def _step(shares: Floats) -> tuple[float, float]:
    """Where a flat signal most likely ends, and its fraction."""
    ends = np.sort(shares)
    below = np.arange(1, len(ends) + 1) / len(ends)
    gain = xlogy(below, below / ends) + xlogy(1 - below, (1 - below) / (1 - ends))
    best = np.argmax(np.where((below > ends) & (ends > _LEAST_SHARE) & (ends < 0.99), gain, 0))
    return float(ends[best]), float(np.clip((below - ends)[best] / (1 - ends[best]), 0, 0.99))

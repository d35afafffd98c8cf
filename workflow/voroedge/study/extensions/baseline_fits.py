"""Two other ways to the masses. Both need ordered leptons on a flat background."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution, minimize
from scipy.special import logit, xlogy

from voroedge.core.array_types import Bools, Floats
from voroedge.inference.point_fit.parameters import as_shape
from voroedge.inference.point_fit.start_values import RATIOS
from voroedge.inference.shape import masses_of

_LEAST_SHARE = 0.1


def _masses(ends: Any, ratio: float) -> Floats:
    return masses_of(as_shape(np.append(np.log(ends), logit(ratio))))


def _highest(score: Callable[[Floats], float], bounds: Any, rng: np.random.Generator) -> Floats:
    found = differential_evolution(
        lambda at: -score(at), bounds, maxiter=60, tol=0.002, seed=rng, polish=False
    )
    return np.asarray(found.x)


def fit_surface(points: Floats, tagged: Bools, size: float, rng: np.random.Generator) -> Floats:
    """The paper's proposal: the boundary along which the excess of tagged cells is most marked."""
    shares, excess = (points / size).T.astype(np.float32), tagged - tagged.mean()
    spacing = len(points) ** (-1 / 3)

    def score(at: Floats, width: float) -> float:
        band = np.exp(-np.minimum((_distances(shares, at) / width) ** 2, 60) / 2)
        return float(band @ excess / np.sqrt(len(band) * band.var() + 1))

    bounds = [(_LEAST_SHARE, 1)] * 3 + [RATIOS]
    rough = _highest(lambda at: score(at, 1.5 * spacing), bounds, rng)
    best = minimize(
        lambda at: -score(at, spacing / 2), rough, method="Nelder-Mead", bounds=bounds
    ).x
    return _masses(best[:3] * size, best[3])


def _distances(shares: Floats, at: Floats) -> Floats:
    """q over the size of its gradient."""
    ends, r2 = at[:3].astype(np.float32), float(at[3] ** 2)
    a, b, c = shares / ends[:, None]
    offset, pull = c - b * (1 - a) - r2 * a * (1 - b), -8 / r2
    of_a, of_b = a * (1 - a), b * (1 - b)
    slopes = (
        16 * (1 - 2 * a) * of_b + pull * offset * (b - r2 * (1 - b)),
        16 * (1 - 2 * b) * of_a + pull * offset * (r2 * a - 1 + a),
        pull * offset,
    )
    steepness = np.sqrt(sum((slope / end) ** 2 for slope, end in zip(slopes, ends, strict=True)))
    q = 16 * of_a * of_b + pull / 2 * offset**2
    # q has a second, unphysical sheet where both a and b are above 1.
    return np.where((a > 1) & (b > 1), 1, q / (steepness + 1e-9))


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

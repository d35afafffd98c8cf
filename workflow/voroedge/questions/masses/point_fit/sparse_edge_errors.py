"""Errors for a sharp edge with few events on it, whose likelihood has many peaks side by side.

The curvature of one peak says too little, and the peak may not be the highest. So a population of
shapes follows the likelihood from a wide blur down to the final one, and its spread is the error.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.questions.masses.point_fit.likelihood import (
    BACKGROUND,
    SHAPE,
    Maximum,
    PointLikelihood,
)

_ENOUGH_ON_THE_EDGE, _WIDEST = 300, 0.025
_WALKERS = 64
_MOVES = (12, 3, 3, 3, 3, 3, 3, 3, 3, 3, 18)  # At each blur.
_MOVES_COUNTED = 13


def is_rugged(best: Maximum, points: int) -> bool:
    on_the_edge = best.fraction * points * 5 * np.sqrt(best.jet)
    return bool(on_the_edge < _ENOUGH_ON_THE_EDGE and best.jet < _WIDEST / 2)


def explored(best: Maximum, likelihood: PointLikelihood, rng: np.random.Generator) -> Maximum:
    """With the shape's mean and covariance under the likelihood; the rest stays as it is."""
    blurs = np.geomspace(min(64 * best.jet, _WIDEST), best.jet, len(_MOVES))
    value = _of_the_shape(best, likelihood, 2 * blurs[0])
    # Errors grow as the blur to the power 3/4.
    spread = 2 * best.covariance[SHAPE, SHAPE] * (blurs[0] / best.jet) ** 1.5
    walkers = rng.multivariate_normal(best.at[SHAPE], spread, _WALKERS, check_valid="ignore")
    values, seen = value(walkers, blurs[0]), []
    for blur, count in zip(blurs, _MOVES, strict=True):
        sharper = value(walkers, blur)
        weights = np.cumsum(np.exp(sharper - values - (sharper - values).max()))
        evenly = (np.arange(_WALKERS) + rng.random()) / _WALKERS
        kept = np.searchsorted(weights / weights[-1], evenly)
        walkers, values = walkers[kept], sharper[kept]
        for _ in range(count):
            # Steps along the walkers' own differences fit the peaks' shape and distance.
            first, second = walkers[rng.integers(_WALKERS, size=(2, _WALKERS))]
            trials = walkers + rng.uniform(0.1, 1, (_WALKERS, 1)) * (first - second)
            tried = value(trials, blur)
            moves = np.log(rng.random(_WALKERS)) < tried - values
            walkers = np.where(moves[:, None], trials, walkers)
            values = np.where(moves, tried, values)
            seen.append(walkers)
    sample = np.vstack(seen[-_MOVES_COUNTED:])
    at, covariance = best.at.copy(), best.covariance.copy()
    covariance[SHAPE], covariance[:, SHAPE] = 0, 0
    at[SHAPE], covariance[SHAPE, SHAPE] = sample.mean(axis=0), np.cov(sample.T)
    return replace(best, at=at, covariance=covariance, converged=True)


def _of_the_shape(
    best: Maximum, likelihood: PointLikelihood, reach: float
) -> Callable[[Floats, float], Floats]:
    """The log-likelihood of many shapes at a blur, from the points within reach of the signal."""
    rough = replace(likelihood.signal, is_rough=True)
    near = rough.density(best.at[SHAPE], reach, reach / 4) > 1e-3
    background = replace(likelihood.null, coefficients=best.at[BACKGROUND])
    rough, precise = rough.among(near), likelihood.signal.among(near)
    odds = best.fraction / (1 - best.fraction) / (background.density(rough.points) + 1e-200)

    def values(shapes: Floats, blur: float) -> Floats:
        signal = rough if blur > best.jet else precise
        lepton = blur / 4 if signal.is_rough else likelihood.lepton_with(blur)
        densities = (signal.density(one, blur, lepton) for one in shapes)
        return np.array([np.log1p(odds * one).sum() for one in densities])

    return values

"""Two usual searches in the dilepton mass alone, to set the significance against."""

import contextlib
import io
import warnings

import numpy as np
from scipy.special import log_ndtr, ndtri_exp, xlogy
from scipy.stats import norm

from voroedge.core.array_types import Floats

RIVALS = ("z_scan", "z_bumphunter", "z_bumphunter_local")

_BINS = 48
_DRAWS = 2000
_BUMP_NULLS = 500


def rival_scores(
    data: Floats, control: Floats, ratio: float | None, rng: np.random.Generator
) -> dict[str, float]:
    """Of dilepton masses. ratio: of the data's background to the control, if it is known."""
    edges = np.quantile(np.r_[data, control], np.linspace(0, 1, _BINS + 1))
    seen, other = (1.0 * np.histogram(one, edges)[0] for one in (data, control))
    return {"z_scan": window_scan(seen, other, ratio, rng)} | _bump_hunter(seen, other, ratio, rng)


def window_scan(
    seen: Floats, other: Floats, ratio: float | None, rng: np.random.Generator
) -> float:
    """The global z of the best run of bins, with the control subtracted.

    The look-elsewhere effect is from the sampler of Owen, Maximov and Chertkov, Electronic
    Journal of Statistics 13, 231: draw one window above the limit, and count how many others are.
    """
    first, last = np.triu_indices(len(seen) + 1, 1)
    first, last = (one[last - first <= 0.75 * len(seen), None] for one in (first, last))
    windows = 1.0 * ((first <= np.arange(len(seen))) & (np.arange(len(seen)) < last))
    total, root = seen + other, np.sqrt(seen + other)
    chance = seen.sum() / total.sum() if ratio is None else ratio / (1 + ratio)
    deviance = _deviance(windows @ seen, windows @ total, chance)
    directions = windows * root
    if ratio is None:
        deviance += _deviance((1 - windows) @ seen, (1 - windows) @ total, chance)
        directions -= np.outer(windows @ total / total.sum(), root)
    local = (np.sign(windows @ (seen - chance * total)) * np.sqrt(deviance)).max()
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    noise, chosen = rng.normal(size=(_DRAWS, len(seen))), rng.choice(directions, _DRAWS)
    beyond = -ndtri_exp(np.log(rng.random(_DRAWS)) + log_ndtr(-local))
    noise += chosen * (beyond - (noise * chosen).sum(axis=1))[:, None]
    trials = len(windows) * np.mean(1 / np.maximum((noise @ directions.T >= local).sum(axis=1), 1))
    return float(-ndtri_exp(min(np.log(trials) + log_ndtr(-local), np.log(0.999))))


def _deviance(seen: Floats, total: Floats, chance: float) -> Floats:
    parts = (seen, chance), (total - seen, 1 - chance)
    halves = sum(xlogy(count, count / (total * share)) for count, share in parts)
    return np.asarray(np.maximum(2 * halves, 0))


def _bump_hunter(
    seen: Floats, other: Floats, ratio: float | None, rng: np.random.Generator
) -> dict[str, float]:
    """It takes the control for exact. Its global z ends where its pseudo-experiments do."""
    from pyBumpHunter import BumpHunter1D  # It loads pyplot.

    hunter = BumpHunter1D(
        width_max=len(seen) // 2,
        npe=_BUMP_NULLS,
        bins=np.arange(len(seen) + 1),
        nworker=1,
        seed=int(rng.integers(2**31)),
    )
    expected = other * (seen.sum() / other.sum() if ratio is None else ratio)
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        hunter.bump_scan(seen, expected, is_hist=True)
    return {
        "z_bumphunter": float(hunter.significance),
        "z_bumphunter_local": float(norm.isf(max(hunter.min_Pval_ar[0], 1e-300))),
    }

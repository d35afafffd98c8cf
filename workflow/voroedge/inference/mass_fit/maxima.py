"""From points in a box to the likelihood's maxima, and how far the best one can be trusted."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit
from scipy.stats import chi2

from voroedge.core.array_types import Floats
from voroedge.inference.background_model import Smooth, fit_smooth
from voroedge.inference.mass_fit.likelihood import (
    BACKGROUND,
    BLUR,
    FRACTION,
    JET_OVER_LEPTON,
    SHAPE,
    Likelihood,
    Maximum,
)
from voroedge.inference.mass_fit.parameters import points_at
from voroedge.inference.mass_fit.signal_density import LEAST_JET_OVER_LEPTON, MOST_JET, Signal
from voroedge.inference.mass_fit.sparse_edge_errors import explored, is_rugged
from voroedge.inference.mass_fit.start_values import (
    FINEST_BLUR,
    RATIOS,
    Candidate,
    Landscape,
    finest_blur,
    search,
)
from voroedge.inference.samples import Samples
from voroedge.kinematics.cascade import fold, unfold

_MOST_DEGREE = 6
_RESOLUTION_ERRORS = 3.5
_EVENTS_IN_A_BIN = 50


@dataclass(frozen=True)
class Solutions:
    """maxima: best first. fitted_jet: the resolution that the data show, if not the one given."""

    maxima: list[Maximum]
    log_bayes_factor: float
    goodness_of_fit: float | None
    fitted_jet: float | None


def solve(
    samples: Samples, is_folded: bool, jet: float, lepton: float, rng: np.random.Generator
) -> Solutions:
    everything = np.vstack([samples.points, samples.control])
    is_uniform = samples.background == "uniform"
    null = Smooth.uniform(3) if is_uniform else fit_smooth(everything, _MOST_DEGREE)
    landscape = Landscape(samples.points, null.density(samples.points), samples.box, is_folded)
    least = max(jet, LEAST_JET_OVER_LEPTON * lepton)
    found = search(landscape, least, rng)

    # A perfect edge has no finite errors. Blurring the points and the model alike gives it some.
    blur = finest_blur(found[0].fraction * len(samples.points), least)
    added = math.sqrt(blur**2 - jet**2), 0 if lepton else blur / JET_OVER_LEPTON
    points = _blurred(samples.points, samples, is_folded, *added, rng)
    signal = Signal.at(points, samples.box, is_folded)
    likelihood = Likelihood(signal, points, samples.control, null, lepton)

    rivals = [one for one in found if one is found[0] or one.gain > max(found[0].gain / 2, 10)]
    maxima = [likelihood.maximized(_start(one, blur, null), blur / 3) for one in rivals]
    best = max(maxima, key=lambda one: one.gain)
    differs = abs(best.at[BLUR] - math.log(blur)) > _RESOLUTION_ERRORS * best.errors[BLUR]
    if not differs:
        maxima = [likelihood.maximized(_with_blur(one.at, blur)) for one in maxima]
    maxima.sort(key=lambda one: -one.gain)
    log_bayes_factor = _log_bayes_factor(maxima[0], landscape, differs)
    if log_bayes_factor > 0 and is_rugged(maxima[0], len(points)):
        maxima[0] = explored(maxima[0], likelihood, rng)
    return Solutions(
        maxima,
        log_bayes_factor,
        _goodness(maxima[0], likelihood, rng),
        math.sqrt(max(best.jet**2 - added[0] ** 2, 0)) if differs else None,
    )


def _start(candidate: Candidate, blur: float, null: Smooth) -> Floats:
    log_blur = math.log(min(max(candidate.blur, blur), MOST_JET))
    fraction = logit(np.clip(candidate.fraction, 1e-3, 0.95))
    return np.concatenate([candidate.shape, [log_blur, fraction], null.coefficients])


def _with_blur(at: Floats, blur: float) -> Floats:
    return np.where(np.arange(len(at)) == BLUR, math.log(blur), at)


def _smeared(squares: Floats, jet: float, lepton: float, rng: np.random.Generator) -> Floats:
    j, near, far = 1 + rng.normal(size=(3, len(squares))) * [[jet], [lepton], [lepton]]
    return np.asarray(squares * np.column_stack([j * near, near * far, j * far]))


def _blurred(
    points: Floats,
    samples: Samples,
    is_folded: bool,
    jet: float,
    lepton: float,
    rng: np.random.Generator,
) -> Floats:
    """A point that would leave the box stays put, which keeps the walls from thinning."""
    squares = samples.box.from_unit_cube(points)
    moved = _smeared(unfold(squares, False) if is_folded else squares, jet, lepton, rng)
    moved = fold(moved) if is_folded else moved
    return np.where(samples.box.contains(moved)[:, None], samples.box.to_unit_cube(moved), points)


def _log_bayes_factor(best: Maximum, landscape: Landscape, is_blur_free: bool) -> float:
    """Laplace's estimate, with flat priors over all that the search covers.

    Without signal a Bayes factor has a mean of 1, so its inverse bounds the global p-value.
    """
    limits = np.column_stack([np.log(landscape.endpoint_range), logit(RATIOS)])
    ranges = [*np.ptp(limits, axis=0), math.log(MOST_JET / FINEST_BLUR)]
    ranges.append(1 / (best.fraction * (1 - best.fraction) + 1e-12))
    free = [index for index in range(FRACTION + 1) if index != BLUR or is_blur_free]
    shares = (best.covariance[:6, :6] / np.outer(ranges, ranges))[np.ix_(free, free)]
    widths = np.clip(2 * np.pi * np.linalg.eigvalsh(shares), 1e-30, 1)
    return best.gain + float(np.log(widths).sum()) / 2


def _goodness(best: Maximum, likelihood: Likelihood, rng: np.random.Generator) -> float | None:
    """The p-value of a chi-square against a large sample of the fitted model."""
    points, box = likelihood.points, likelihood.signal.box
    side = min(int((len(points) / _EVENTS_IN_A_BIN) ** (1 / 3)), 9)
    if side < 3:
        return None
    size = 300_000
    signal = points_at(best.at[SHAPE], rng.random((size, 3)))
    signal = _smeared(signal, best.jet, likelihood.lepton_with(best.jet), rng)
    signal = fold(signal) if likelihood.signal.is_folded else signal
    signal = box.to_unit_cube(signal[box.contains(signal)])
    background = replace(likelihood.null, coefficients=best.at[BACKGROUND]).sample(size, rng)
    cuts = np.quantile(points, np.linspace(0, 1, side + 1)[1:-1], axis=0).T

    def counts(sample: Floats) -> Floats:
        bins = [np.searchsorted(cut, column) for cut, column in zip(cuts, sample.T, strict=True)]
        return np.bincount(np.ravel_multi_index(bins, (side,) * 3), minlength=side**3) * 1.0

    expected, variance = np.zeros((2, side**3))
    for sample, share in (signal, best.fraction), (background, 1 - best.fraction):
        weight = share * len(points) / max(len(sample), 1)
        expected += weight * counts(sample)
        variance += weight * (1 + weight) * counts(sample)
    # The 1 keeps one event in a nearly empty bin from deciding. An unbinned fit takes fewer degrees
    # of freedom than it has parameters, so taking none off errs on the quiet side.
    return float(chi2.sf(((counts(points) - expected) ** 2 / (variance + 1)).sum(), side**3 - 1))

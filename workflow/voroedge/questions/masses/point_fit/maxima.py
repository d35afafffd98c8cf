"""From points in a box to the likelihood's maxima, and how far the best one can be trusted."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import fold, unfold
from voroedge.model.smooth_density import Smooth, fit_smooth
from voroedge.questions.masses.point_fit.agreement import smeared
from voroedge.questions.masses.point_fit.likelihood import (
    BLUR,
    FRACTION,
    JET_OVER_LEPTON,
    Maximum,
    PointLikelihood,
)
from voroedge.questions.masses.point_fit.samples import LEAST_JET_OVER_LEPTON, MOST_JET, PointSample
from voroedge.questions.masses.point_fit.signal_density import SignalDensity
from voroedge.questions.masses.point_fit.sparse_edge_errors import explored, is_rugged
from voroedge.questions.masses.point_fit.start_values import (
    FINEST_BLUR,
    RATIOS,
    Candidate,
    Landscape,
    finest_blur,
    search,
)

_MOST_DEGREE = 6
_RESOLUTION_ERRORS = 3.5
_WIDTHS_GAIN = 4.5


@dataclass(frozen=True)
class Solutions:
    """maxima: best first. fitted_jet: the resolution that the data show, if not the one given."""

    likelihood: PointLikelihood
    maxima: list[Maximum]
    log_bayes_factor: float
    fitted_jet: float | None


def solve(samples: PointSample, jet: float, lepton: float, rng: np.random.Generator) -> Solutions:
    everything = np.vstack([samples.points, samples.control])
    is_uniform = samples.background == "uniform"
    null = Smooth.uniform(3) if is_uniform else fit_smooth(everything, _MOST_DEGREE)
    signal = SignalDensity(samples.points, samples.data.box, samples.data.axes.is_folded)
    landscape = Landscape(replace(signal, is_rough=True), null.density(samples.points))
    least = max(jet, LEAST_JET_OVER_LEPTON * lepton)
    found = search(landscape, least, rng)

    # A perfect edge has no finite errors. Blurring the points and the model alike gives it some.
    blur = finest_blur(found[0].fraction * len(samples.points), least)
    added = math.sqrt(blur**2 - jet**2), 0 if lepton else blur / JET_OVER_LEPTON
    likelihood = PointLikelihood(_blurred(signal, *added, rng), samples.control, null, lepton)

    rivals = [one for one in found if one is found[0] or one.gain > max(found[0].gain / 2, 10)]
    maxima = [likelihood.maximized(_start(one, blur, null), blur / 3) for one in rivals]
    best = max(maxima, key=lambda one: one.gain)
    differs = abs(best.at[BLUR] - math.log(blur)) > _RESOLUTION_ERRORS * best.errors[BLUR]
    if not differs:
        maxima = [likelihood.maximized(_with_blur(one.at, blur)) for one in maxima]
    if differs and not jet:
        with_widths = replace(likelihood, under_widths=blur)
        widened = with_widths.maximized(_with_blur(best.at, best.jet / 2), blur / 10)
        # Partons have met no detector, so there the resolution has to prove itself.
        are_partons = samples.data.has_events and not samples.data.is_measured
        if widened.gain > best.gain + _WIDTHS_GAIN * (-1 if are_partons else 1):
            likelihood = with_widths
            starts = [_with_blur(one.at, widened.jet) for one in maxima if one is not best]
            maxima = [widened, *(likelihood.maximized(one, blur / 10) for one in starts)]
    maxima.sort(key=lambda one: -one.gain)
    log_bayes_factor = _log_bayes_factor(maxima[0], landscape, differs)
    if log_bayes_factor > 0 and is_rugged(maxima[0], len(samples.points)):
        maxima[0] = explored(maxima[0], likelihood, rng)
    is_wider = differs and not likelihood.under_widths
    fitted_jet = math.sqrt(max(best.jet**2 - added[0] ** 2, 0)) if is_wider else None
    return Solutions(likelihood, maxima, log_bayes_factor, fitted_jet)


def _start(candidate: Candidate, blur: float, null: Smooth) -> Floats:
    log_blur = math.log(min(max(candidate.blur, blur), MOST_JET))
    fraction = logit(np.clip(candidate.fraction, 1e-3, 0.95))
    return np.concatenate([candidate.shape, [log_blur, fraction], null.coefficients])


def _with_blur(at: Floats, blur: float) -> Floats:
    return np.where(np.arange(len(at)) == BLUR, math.log(blur), at)


def _blurred(
    signal: SignalDensity, jet: float, lepton: float, rng: np.random.Generator
) -> SignalDensity:
    """A point that would leave the box stays put, which keeps the walls from thinning."""
    box, squares = signal.box, signal.box.from_unit_cube(signal.points)
    moved = smeared(unfold(squares, False) if signal.is_folded else squares, jet, lepton, rng)
    moved = fold(moved) if signal.is_folded else moved
    points = np.where(box.contains(moved)[:, None], box.to_unit_cube(moved), signal.points)
    return replace(signal, points=points)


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

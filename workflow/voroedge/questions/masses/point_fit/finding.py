"""What the fit of idealised points finds."""

import logging
import math
from dataclasses import replace
from functools import partial

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.model.doubts import EVIDENCE
from voroedge.model.events import LEAST_POINTS
from voroedge.questions.masses.point_fit.agreement import Agreement
from voroedge.questions.masses.point_fit.likelihood import FRACTION, SHAPE, Maximum, PointLikelihood
from voroedge.questions.masses.point_fit.maxima import solve
from voroedge.questions.masses.point_fit.samples import PointSample
from voroedge.questions.masses.verdict import Finding
from voroedge.stats.profile import DEPTH, Profile, are_apart, solutions
from voroedge.voronoi.box import Box

# Of the mass ratio, over the edge's relative half-width: the model gives m_ll too little of that.
_SOFT_DIRECTION = 0, 0, -1.2, 1  # Of the coordinates, along which the data hold them least.
_WIDTHS_ERROR = 0.4
_MARGIN, _MOST_PATCH = 1.5, 0.5
_ADVICE = (
    "Points need a background that is smooth inside --box, and a Gaussian --resolution. "
    "Event files need neither, so give those if you have them"
)
_UNPHYSICAL = (
    "the boundary found fits no cascade: it needs a negative m4^2. "
    "Check the order of the columns, and the background"
)


def fit_points(
    samples: PointSample, resolution: tuple[float, float], jet_scale_error: float, seed: int
) -> Finding:
    _refuse_negative(samples)
    fitted = partial(_fitted, resolution=resolution, jet_scale_error=jet_scale_error, seed=seed)
    finding = fitted(samples)
    if finding.is_poor and samples.background == "uniform":
        return _checked_by_smooth(finding, fitted(replace(samples, background="smooth")))
    if finding.is_poor or not finding.solutions or samples.background == "uniform":
        return finding
    # A polynomial cannot follow long tails, and a cascade may merely patch what it misses.
    near = _near(samples, finding.solutions[0].best) if finding.fraction[0] < _MOST_PATCH else None
    again = finding if near is None else fitted(near)
    return again if again.is_poor or not again.solutions else finding


def _near(samples: PointSample, shape: Floats) -> PointSample | None:
    """The points round the boundary, if the box is far larger than that."""
    box, (near, ll, far) = samples.data.box, TWO_BODY.endpoints(shape)
    reach = [min(near, far), max(near, far), ll] if samples.data.axes.is_folded else [near, ll, far]
    corner = np.minimum(box.to_unit_cube(_MARGIN * np.array(reach)), 1)
    points, control = (one[(one < corner).all(axis=1)] for one in (samples.points, samples.control))
    if corner.min() > 0.5 or len(points) < LEAST_POINTS:
        return None
    data = replace(samples.data, box=Box(box.lower, box.from_unit_cube(corner)))
    return replace(samples, data=data, points=points / corner, control=control / corner)


def _checked_by_smooth(finding: Finding, smooth: Finding) -> Finding:
    if smooth.is_poor or not smooth.solutions:
        return finding
    poor = f"a uniform background describes the points badly (p = {finding.goodness_of_fit:.1g})"
    one, other = next(iter(finding.solutions), None), smooth.solutions[0]
    if not one or are_apart(one.best - other.best, one.covariance + other.covariance):
        return replace(smooth, caveat=f"{poor}, so a smooth one is fitted")
    caveat = f"{poor}, but a smooth one confirms the signal and gives its p-value"
    return replace(finding, caveat=caveat, log_p=smooth.log_p)


def _fitted(
    samples: PointSample, resolution: tuple[float, float], jet_scale_error: float, seed: int
) -> Finding:
    is_folded, rng = samples.data.axes.is_folded, stream(seed, "fit")
    found = solve(samples, *resolution, rng)
    top, log_p = found.maxima[0], -max(found.log_bayes_factor, 0)
    agreement = Agreement.of(top, found.likelihood, rng)
    half_width = top.jet if found.likelihood.under_widths else 0  # Relative, of m2_jl.
    is_significant = math.exp(log_p) <= EVIDENCE
    close = [one for one in found.maxima if one.gain > top.gain - DEPTH and is_significant]
    close = [one for one in close if one.is_physical]
    close = close[:1] + [one for one in close if _is_apart(one, close[0])]
    best = close[0] if close else top
    fields = {"method": "points", "folded": is_folded, "points": len(samples.points)}
    fields |= {"background": samples.background, "jet_scale_error": jet_scale_error}
    fields["fitted_jet_resolution"] = found.fitted_jet if close else None
    if half_width and close:
        logging.getLogger(__name__).info(
            "The edge has the tails that widths give it: m2_jl has a half-width of %.2g%%",
            100 * half_width,
        )
    scale, spread = np.array([0, jet_scale_error, 0, 0]), best.fraction * (1 - best.fraction)
    count, error = len(samples.points), best.errors[FRACTION] * spread
    count_error = math.hypot(count * error, best.fraction * count**0.5)
    return Finding(
        source=samples.data.source,
        fields=fields,
        log_p=log_p,
        gain=top.gain,
        goodness_of_fit=agreement.p_value,
        comparisons=agreement.comparisons,
        advice=_ADVICE,
        solutions=solutions([_profile(one, half_width).widened(scale) for one in close]),
        fraction=(best.fraction, error),
        signal_events=(count * best.fraction, count_error),
        probabilities=partial(_probabilities, samples, found.likelihood, best),
        converged=best.converged or not close,
        objection=_UNPHYSICAL if is_significant and not close else "",
        doubts=_doubts(found.fitted_jet, resolution[0]),
    )


def _refuse_negative(samples: PointSample) -> None:
    data = samples.data
    least = data.box.from_unit_cube(samples.points.min(axis=0))
    for name, value, span in zip(data.axes.names, least, data.box.spans, strict=True):
        if value < -1e-4 * span:
            raise InputError(
                f"{data.source}: {name} goes down to {value:g}; the fit needs squared masses"
            )


def _probabilities(samples: PointSample, likelihood: PointLikelihood, best: Maximum) -> Floats:
    rows, box = samples.data.values, samples.data.box
    found, is_inside = np.full(len(rows), np.nan), box.contains(rows)
    found[is_inside] = likelihood.signal_shares(best.at, box.to_unit_cube(rows[is_inside]))
    return found


def _profile(maximum: Maximum, half_width: float) -> Profile:
    shape, covariance = maximum.coordinates()
    shift = _WIDTHS_ERROR * half_width * np.array(_SOFT_DIRECTION)
    covariance += np.outer(shift, shift)
    return Profile.gaussian(TWO_BODY, shape, covariance, -maximum.gain)


def _is_apart(one: Maximum, best: Maximum) -> bool:
    return are_apart((one.at - best.at)[SHAPE], best.covariance[SHAPE, SHAPE])


def _doubts(fitted_jet: float | None, jet: float) -> list[str]:
    if fitted_jet is None:
        return []
    return [
        f"the edge is as wide as a jet resolution of {fitted_jet:.2g} makes it, not {jet:g}. "
        "The fit uses that; with another cause the masses may be a few errors off"
    ]

"""The result of a fit: the four masses, if the points show a cascade, and the doubts about them."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import ndtr

from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.inference.mass_fit.likelihood import FRACTION, SHAPE, Maximum
from voroedge.inference.mass_fit.maxima import Solutions, solve
from voroedge.inference.mass_fit.parameters import is_physical, masses_and_covariance
from voroedge.inference.mass_fit.signal_density import LEAST_JET_OVER_LEPTON, MOST_JET
from voroedge.inference.samples import Samples

_NEEDED_P = float(ndtr(-3))
_RIVAL_GAIN, _RIVAL_DISTANCE = 4.5, 3
_POOR_FIT = 0.001


@dataclass(frozen=True, kw_only=True)
class Fit:
    """What `fit` returns; docs/fit.md explains each field."""

    masses: list[float] | None = None
    errors: list[float] | None = None
    covariance: list[list[float]] | None = None
    signal_fraction: float | None = None
    signal_fraction_error: float | None = None
    p_value: float
    log_likelihood_gain: float
    goodness_of_fit: float | None
    fitted_jet_resolution: float | None = None
    second_solution: dict[str, Any] | None = None
    folded: bool
    points: int
    background: str
    message: str


def fit_masses(samples: Samples, jet: float, lepton: float, seed: int) -> Fit:
    """jet, lepton: the resolutions, as `checked_resolution` gives them."""
    _refuse_negative(samples)
    is_folded = samples.data.axes.is_folded
    solutions = solve(samples, is_folded, jet, lepton, stream(seed, "fit"))
    return _result(solutions, samples, is_folded, jet)


def checked_resolution(resolution: Any) -> tuple[float, float]:
    limits = 0.8 * MOST_JET, 0.8 * MOST_JET / LEAST_JET_OVER_LEPTON
    values = list(resolution) if isinstance(resolution, Sequence | np.ndarray) else []
    pairs = zip(values, limits, strict=False)
    if len(values) != 2 or not all(
        isinstance(v, Real) and 0 <= float(v) <= most for v, most in pairs
    ):
        raise InputError(
            f"resolution must be two shares, the jet's up to {limits[0]:g} and the lepton's up to "
            f"{limits[1]:g}, not {resolution!r}"
        )
    return float(values[0]), float(values[1])


def _refuse_negative(samples: Samples) -> None:
    least = samples.box.from_unit_cube(samples.points.min(axis=0))
    for name, value, span in zip(samples.data.axes.names, least, samples.box.spans, strict=True):
        if value < -1e-4 * span:
            raise InputError(
                f"{samples.source}: {name} goes down to {value:g}; the fit needs squared masses"
            )


def _result(solutions: Solutions, samples: Samples, is_folded: bool, jet: float) -> Fit:
    top = solutions.maxima[0]
    p_value = max(math.exp(-max(solutions.log_bayes_factor, 0)), 1e-300)
    common: dict[str, Any] = {"p_value": p_value, "log_likelihood_gain": top.gain}
    common |= {"goodness_of_fit": solutions.goodness_of_fit, "folded": is_folded}
    common |= {"points": len(samples.points), "background": samples.background}
    if p_value > _NEEDED_P:
        cause = f"the global p-value, {p_value:.2g}, is above the {_NEEDED_P:.2g} of 3 sigma"
        return Fit(**common, message=f"no significant signal: {cause}")
    close = [one for one in solutions.maxima if one.gain > top.gain - _RIVAL_GAIN]
    close = [one for one in close if is_physical(one.at[SHAPE], one.covariance[SHAPE, SHAPE])]
    if not close:
        cause = "it needs a negative m4^2. Check the order of the columns, and the background"
        return Fit(**common, message=f"the boundary found fits no cascade: {cause}")

    best, second = close[0], next((one for one in close if _is_apart(one, close[0])), None)
    masses, covariance = masses_and_covariance(best.at[SHAPE], best.covariance[SHAPE, SHAPE])
    doubts = _doubts(solutions, best, second, jet)
    for doubt in doubts:
        warnings.warn(f"{samples.source}: {doubt}", stacklevel=1)
    found = _masses(best)
    listed = ", ".join(map(with_error, found["masses"], found["errors"]))
    summary = f"masses {listed} GeV; signal fraction {best.fraction:.3f}; p <= {p_value:.2g}"
    return Fit(
        **common,
        masses=masses.tolist(),
        errors=found["errors"],
        covariance=covariance.tolist(),
        signal_fraction=best.fraction,
        signal_fraction_error=float(best.errors[FRACTION] * best.fraction * (1 - best.fraction)),
        fitted_jet_resolution=solutions.fitted_jet,
        second_solution=_masses(second) | {"log_likelihood_gain": second.gain} if second else None,
        message="; but ".join([summary, *doubts]),
    )


def with_error(value: float, error: float) -> str:
    digits = int(np.clip(1 - np.floor(np.log10(error)), 0, 9))
    return f"{value:.{digits}f} +- {error:.{digits}f}"


def _masses(maximum: Maximum) -> dict[str, Any]:
    masses, covariance = masses_and_covariance(maximum.at[SHAPE], maximum.covariance[SHAPE, SHAPE])
    return {"masses": masses.tolist(), "errors": np.sqrt(np.diag(covariance)).tolist()}


def _is_apart(one: Maximum, best: Maximum) -> bool:
    return bool((np.abs(one.at - best.at) / best.errors)[SHAPE].max() > _RIVAL_DISTANCE)


def _doubts(solutions: Solutions, best: Maximum, second: Maximum | None, jet: float) -> list[str]:
    doubts = []
    if solutions.fitted_jet is not None:
        doubts.append(
            f"the edge is as wide as a jet resolution of {solutions.fitted_jet:.2g} makes it, "
            f"not {jet:g}. The fit uses that; with another cause the masses may be a few errors off"
        )
    if solutions.goodness_of_fit is not None and solutions.goodness_of_fit < _POOR_FIT:
        doubts.append(
            f"the model describes the points badly (p = {solutions.goodness_of_fit:.1g}), so the "
            "masses may be off by more than their errors, or belong to no cascade"
        )
    if not best.converged:
        doubts.append("the fit has not converged")
    found = _masses(best)
    if found["errors"][0] > found["masses"][0] / 5:
        doubts.append("errors this large are not symmetric; take them as a rough guide")
    if second is not None:
        other = ", ".join(f"{mass:.4g}" for mass in _masses(second)["masses"])
        doubts.append(f"a second solution, {other} GeV, fits nearly as well")
    return doubts

"""The full likelihood of signal and background together, and its maximum near a candidate."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from voroedge.core.array_types import Bools, Floats
from voroedge.core.derivatives import linearised
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.model.smooth_density import RIDGE, Smooth
from voroedge.questions.masses.point_fit.samples import LEAST_JET_OVER_LEPTON, MOST_JET
from voroedge.questions.masses.point_fit.signal_density import SignalDensity
from voroedge.stats.minimiser import minimized
from voroedge.stats.parameters import Parameter, Parameters

SHAPE, BLUR, FRACTION, BACKGROUND = slice(0, 4), 4, 5, slice(6, None)
"""The parameters: the shape, log(jet resolution), logit(signal fraction), the coefficients.

The shape is log(E12), log(E23), log(E13) and logit(m3/m2). The three endpoints scale the boundary
and the ratio shapes it, so these are nearly independent.
"""

JET_OVER_LEPTON = 10
"""Where the leptons' resolution is not given."""

# Shares and widths of four Gaussians that follow a Lorentzian out to 50 half-widths.
_LORENTZIAN = {0.43: 0.78, 0.38: 2.2, 0.14: 7.5, 0.05: 30}
_MOST_STEPS, _TOLERANCE = 60, 0.005
_HOPELESS_GAIN = 10  # Far from significant, and slow to converge.


def as_shape(parameters: Floats) -> Floats:
    """The coordinates of the two-body topology."""
    near, ll, far, ratio = parameters
    return np.array([ll / 2, np.logaddexp(near, far), far - near, expit(ratio) ** 2])


@dataclass(frozen=True)
class Maximum:
    """gain: in log-likelihood over the background alone."""

    at: Floats
    covariance: Floats
    gain: float
    converged: bool

    @property
    def errors(self) -> Floats:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def jet(self) -> float:
        return math.exp(self.at[BLUR])

    @property
    def fraction(self) -> float:
        return float(expit(self.at[FRACTION]))

    def coordinates(self) -> tuple[Floats, Floats]:
        """Those of the two-body topology, and their covariance."""
        shape, slopes = linearised(as_shape, self.at[SHAPE], central=True)
        return shape, slopes.T @ self.covariance[SHAPE, SHAPE] @ slopes

    @property
    def is_physical(self) -> bool:
        """Whether m4^2 is positive, or within three errors of that."""
        shape, covariance = self.coordinates()
        variance = TWO_BODY.mass_covariance(shape, covariance)[3, 3]
        return bool(TWO_BODY.squared_masses(shape)[3] > -3 * variance)


class _State(NamedTuple):
    """signal, background: the densities at the points, each times its fraction."""

    at: Floats
    signal: Floats
    background: Floats
    value: float


@dataclass(frozen=True)
class PointLikelihood:
    """signal: at the data's points. control: in the unit box too, and background for certain.

    null: the background fitted to both. lepton: their resolution, or 0 to follow the jet's.
    under_widths: if not 0, the blur is a Lorentzian's half-width, on top of this Gaussian one.
    """

    signal: SignalDensity
    control: Floats
    null: Smooth
    lepton: float
    under_widths: float = 0

    @cached_property
    def _terms(self) -> Floats:
        return self.null.terms(self.signal.points)

    @cached_property
    def _control_moments(self) -> tuple[Floats, Floats]:
        size = len(self.null.coefficients)
        sums, squares = np.zeros(size), np.zeros((size, size))
        for chunk in np.array_split(self.control, 1 + len(self.control) // 50_000):
            terms = self.null.terms(chunk)
            sums, squares = sums + terms.sum(axis=1), squares + terms @ terms.T
        return sums, squares - np.outer(sums, sums) / max(len(self.control), 1)

    def lepton_with(self, jet: float) -> float:
        return self.lepton or jet / JET_OVER_LEPTON

    def blurs(self, blur: float) -> list[tuple[float, float]]:
        """The share and the width of each Gaussian by which the jet's energy is blurred."""
        if not self.under_widths:
            return [(1, blur)]
        widths = (math.hypot(self.under_widths, blur * times) for times in _LORENTZIAN.values())
        return list(zip(_LORENTZIAN, (min(one, MOST_JET) for one in widths), strict=True))

    def signal_shares(self, at: Floats, points: Floats) -> Floats:
        """Of the density at other points of the unit box."""
        state = replace(self, signal=replace(self.signal, points=points)).state(at)
        return np.asarray(state.signal / (state.signal + state.background))

    def _signal_density(self, at: Floats, signal: SignalDensity) -> Floats:
        parts = (
            share * signal.density(at[SHAPE], jet, self.lepton_with(jet))
            for share, jet in self.blurs(math.exp(at[BLUR]))
        )
        return np.asarray(sum(parts))

    def state(self, at: Floats) -> _State:
        coefficients = at[BACKGROUND]
        log_integral = self.null.normalization(coefficients)[0]
        background = np.exp(np.minimum(coefficients @ self._terms - log_integral, 100))
        rest = coefficients @ self._control_moments[0] - len(self.control) * log_integral
        rest -= RIDGE * at[FRACTION:] @ at[FRACTION:] / 2
        signal = expit(at[FRACTION]) * self._signal_density(at, self.signal)
        background = expit(-at[FRACTION]) * background + 1e-200
        return _State(at, signal, background, float(np.log(signal + background).sum() + rest))

    @cached_property
    def _null_value(self) -> float:
        coefficients = self.null.coefficients
        sums = self._terms.sum(axis=1) + self._control_moments[0]
        count = len(self.signal.points) + len(self.control)
        value = coefficients @ sums - count * self.null.normalization(coefficients)[0]
        return float(value - RIDGE * coefficients @ coefficients / 2)

    def slope_and_information(self, state: _State, is_blur_free: bool) -> tuple[Floats, Floats]:
        """The information is the sum of the outer products of the events' slopes."""
        at, signal, background, _ = state
        total, fraction = signal + background, expit(at[FRACTION])
        slopes = np.empty((len(at), len(total)))
        slopes[:FRACTION] = 0
        is_reached = signal > 0  # So small a step brings the signal to no other point.
        reached, scale = self.signal.among(is_reached), fraction / total[is_reached]
        steps = 0.02 * np.where(np.arange(len(at)) == BLUR, 1, math.exp(at[BLUR]))
        density, by = partial(self._signal_density, signal=reached), slice(BLUR + is_blur_free)
        here = signal[is_reached] / fraction
        rises = linearised(density, at, steps, by=by, central=True, value=here)[1]
        slopes[by, is_reached] = scale * rises
        slopes[FRACTION] = signal / total - fraction
        means = self.null.normalization(at[BACKGROUND])[1]
        np.subtract(self._terms, means[:, None], out=slopes[BACKGROUND])
        slopes[BACKGROUND] *= background / total
        slope, information = slopes.sum(axis=1), slopes @ slopes.T
        sums, scatter = self._control_moments
        slope[BACKGROUND] += sums - len(self.control) * means
        slope[FRACTION:] -= RIDGE * at[FRACTION:]
        information[BACKGROUND, BACKGROUND] += scatter
        return slope, information + RIDGE * np.eye(len(at))

    def maximized(self, start: Floats, least_jet: float | None = None) -> Maximum:
        """With `least_jet`, the jet's resolution is free."""
        least = max(least_jet or 0, LEAST_JET_OVER_LEPTON * self.lepton, 1e-9)
        limits = (math.log(least), math.log(MOST_JET)) if least_jet else (-np.inf, np.inf)
        named = {"shape": Parameter(start[SHAPE]), "blur": Parameter(start[BLUR], np.inf, *limits)}
        named["rest"] = Parameter(start[FRACTION:])
        descent = _Descent(self, Parameters.of(named), start)
        held, hopeless = [] if least_jet else ["blur"], -self._null_value - _HOPELESS_GAIN
        found = minimized(descent, start, held, _TOLERANCE, _MOST_STEPS, hopeless)
        covariance = np.linalg.inv(descent.information)
        # The many coefficients of a thin background creep on long after the shape has settled.
        is_settled = (found.step[SHAPE] ** 2 < 0.01 * np.diag(covariance)[SHAPE]).all()
        converged = found.promise < 0.5 or (found.promise < 3 and is_settled)
        return Maximum(found.at, covariance, -found.cost - self._null_value, bool(converged))


@dataclass
class _Descent:
    """The likelihood as the minimiser asks for it. here, information: of the last slope."""

    likelihood: PointLikelihood
    parameters: Parameters
    here: Floats
    information: Floats = field(init=False)
    state: _State | None = None

    def cost(self, at: Floats) -> float:
        is_near = np.abs(at - self.here)[:FRACTION].max() < 1  # Far off the density overflows.
        return -self._state(at).value if is_near else np.inf

    def descent_and_information(self, at: Floats, free: Bools) -> tuple[Floats, Floats]:
        self.here = at
        slope, self.information = self.likelihood.slope_and_information(self._state(at), free[BLUR])
        # With hardly any background, the information alone would allow wild steps in it.
        damping = np.abs(slope) * (np.arange(len(at)) >= FRACTION) / 2
        return slope, self.information + np.diag(damping)

    def _state(self, at: Floats) -> _State:
        if self.state is None or self.state.at is not at:
            self.state = self.likelihood.state(at)
        return self.state

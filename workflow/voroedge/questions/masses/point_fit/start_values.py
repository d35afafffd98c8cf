"""Finding the cascade with no starting values: a scan at a wide blur, then ever finer ones."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.special import logit
from scipy.stats import qmc

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import unfold
from voroedge.questions.masses.point_fit.signal_density import SignalDensity
from voroedge.voronoi.compiled.jit import kernel, summing

WIDEST_BLUR, FINEST_BLUR = 0.1, 0.0001
RATIOS = (0.05, 0.99)
_SCAN_POWER, _STARTS, _FEWEST = 11, 16, 3
_PLAIN_GAIN, _LOSS = 60, 5
_FIRST_LOOK, _MOST_POINTS = 5000, 50_000
# A change of logit(r) moves the boundary some five times less than one of an endpoint's log.
_UNITS = np.array([1, 1, 1, 5])


@dataclass(frozen=True)
class Candidate:
    """gain: in log-likelihood over the background alone, at this blur of the jet's energy."""

    shape: Floats
    blur: float
    gain: float
    fraction: float


@dataclass(frozen=True)
class Landscape:
    """background: its density at the signal's points, which stays as it is."""

    signal: SignalDensity
    background: Floats

    @cached_property
    def endpoint_range(self) -> Floats:
        """Shape (2, 3): from where a twentieth of the points lie to well past the last."""
        squares = self.signal.box.from_unit_cube(self.signal.points)
        if self.signal.is_folded:
            squares = np.vstack([unfold(squares, flag) for flag in (False, True)])
        low, high = np.quantile(squares, [0.05, 0.99], axis=0)
        return np.array([np.maximum(low, 1e-4 * high), 1.4 * high])

    def at(self, shape: Floats, blur: float) -> Candidate:
        ratios = self.signal.density(shape, blur, blur / 4) / self.background
        return Candidate(shape, blur, *_best_mixture(ratios))

    def climbed(self, shape: Floats, blur: float) -> Candidate:
        low, high = np.column_stack([np.log(self.endpoint_range), logit(RATIOS)])
        shape = np.clip(shape, low, high)
        found = minimize(
            lambda at: -self.at(at * _UNITS, blur).gain,
            shape / _UNITS,
            method="Nelder-Mead",
            bounds=list(zip(low / _UNITS, high / _UNITS, strict=True)),
            options={
                "initial_simplex": shape / _UNITS + blur * np.vstack([np.zeros(4), -np.eye(4)]),
                "xatol": blur / 6,
                "fatol": 0.5,
                "maxfev": 120,
            },
        )
        return self.at(found.x * _UNITS, blur)

    def thinned(self, most: int, rng: np.random.Generator) -> "Landscape":
        rows = np.sort(rng.permutation(len(self.background))[:most])
        return Landscape(self.signal.among(rows), self.background[rows])


def finest_blur(events: float, least: float) -> float:
    """The blur at which some 75 of the signal's events still lie on the edge.

    Their share is about 5 sqrt(blur). With fewer, the likelihood has no smooth top to give errors.
    """
    return max(least, float(np.clip((15 / max(events, 1)) ** 2, FINEST_BLUR, 0.02)))


def search(whole: Landscape, least: float, rng: np.random.Generator) -> list[Candidate]:
    """The best few maxima, best first, down to a blur of `least`.

    A part of the points will do for a strong signal.
    """
    for most in _FIRST_LOOK, _MOST_POINTS:
        part = whole.thinned(most, rng)
        found = _coarse(part, max(least, WIDEST_BLUR), rng)
        if found[0].gain > _PLAIN_GAIN or most >= len(whole.signal.points):
            break
    if whole.signal.is_folded:
        found.append(part.climbed(found[0].shape[[2, 1, 0, 3]], found[0].blur))
    return _sharpened(part, _distinct(found), least)


def _coarse(landscape: Landscape, blur: float, rng: np.random.Generator) -> list[Candidate]:
    # Even in the masses' scale, not their squares': small regions get their share of the trials.
    low, high = np.column_stack([np.sqrt(landscape.endpoint_range), RATIOS])
    trials = qmc.scale(qmc.Sobol(4, seed=rng).random_base2(_SCAN_POWER), low, high)
    shapes = np.column_stack([2 * np.log(trials[:, :3]), logit(trials[:, 3])])
    starts = _distinct([landscape.at(shape, blur) for shape in shapes], _STARTS, apart=2)
    return _distinct([landscape.climbed(start.shape, blur) for start in starts])


def _sharpened(landscape: Landscape, going: list[Candidate], least: float) -> list[Candidate]:
    """Halves the blur for as long as that pays."""
    done: list[Candidate] = []
    while going:
        lead = max(one.gain for one in going + done)
        going = [one for one in going if one.gain >= lead / 3 or lead <= 0]
        finer: list[Candidate] = []
        for one in going:
            finest = finest_blur(one.fraction * len(landscape.signal.points), least)
            sharper = landscape.climbed(one.shape, max(one.blur / 2, finest))
            if sharper.gain < one.gain - _LOSS:
                done.append(one)
            else:
                (finer if sharper.blur > 1.2 * finest else done).append(sharper)
        going = _distinct(finer, max(_FEWEST, len(going) * 2 // 3))
    return _distinct(done, _FEWEST)


def _distinct(found: list[Candidate], most: int = _STARTS, apart: float = 1) -> list[Candidate]:
    kept: list[Candidate] = []
    for one in sorted(found, key=lambda one: -one.gain):
        distances = (np.abs((one.shape - other.shape) / _UNITS).max() / one.blur for other in kept)
        if len(kept) < most and all(distance > apart for distance in distances):
            kept.append(one)
    return kept


@summing
def _derivatives(excesses: Floats, count: int, fraction: float) -> tuple[float, float]:
    slope = curvature = 0.0
    for row in range(count):
        term = excesses[row] / (1 + fraction * excesses[row])
        slope, curvature = slope + term, curvature + term * term
    return slope, curvature


@kernel
def _best_mixture(ratios: Floats) -> tuple[float, float]:
    """The gain and the signal's fraction; a deficit gives a negative gain, to climb out of."""
    kept = 0
    for ratio in ratios:
        ratios[kept] = ratio - 1
        kept += ratio > 0
    empty, fraction, low, high = len(ratios) - kept, 0.02, 0.0, 1.0
    for _ in range(12):
        slope, curvature = _derivatives(ratios, kept, fraction)
        slope, curvature = slope - empty / (1 - fraction), curvature + empty / (1 - fraction) ** 2
        step = slope / curvature
        if fraction + step < 0 and fraction < 0.003:
            return -slope * step / 2, 0.0
        if slope * step < 0.05:
            break
        low, high = (fraction, high) if slope > 0 else (low, fraction)
        fraction = fraction + step if low < fraction + step < high else (3 * low + high) / 4
    gain, product = empty * math.log(1 - fraction), 1.0
    for row in range(kept):
        product *= 1 + fraction * ratios[row]
        if not 1e-100 < product < 1e100:
            gain, product = gain + math.log(product), 1.0
    return gain + math.log(product), fraction

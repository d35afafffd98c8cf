"""Whether the dilepton mass has an edge, where it lies, and how often chance makes such a one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks
from scipy.special import ndtr

from voroedge.background.mass_bins import STEP
from voroedge.core.array_types import Floats
from voroedge.inference.event_fit.spectrum import (
    DRELL_YAN,
    EDGE,
    EDGE_SHAPE,
    Spectrum,
)
from voroedge.inference.poisson_fit import Minimum, minimized
from voroedge.kinematics.constants import Z_MASS

_LEAST_EDGE = 15
_CANDIDATES = 3
_Z_GAIN = 4.5


@dataclass(frozen=True)
class Edge:
    """null, best: the fits without and with a signal. gain: in log-likelihood, as searched.

    weight_factor: by which the events' weights raise every variance.
    """

    spectrum: Spectrum
    null: Minimum
    best: Minimum
    weight_factor: float
    gain: float
    p_value: float

    @property
    def mass(self) -> float:
        return math.exp(self.value("edge"))

    def value(self, name: str) -> float:
        return float(self.best.at[self.spectrum.parameters.places[name]])

    def error(self, name: str) -> float:
        place = self.spectrum.parameters.places[name]
        return math.sqrt(self.weight_factor * self.best.covariance[place, place])


def find_edge(spectrum: Spectrum) -> Edge:
    unused = [] if spectrum.is_control_apart else ["control_z"]
    start = spectrum.parameters.centre
    null = _with_any_z(spectrum, start, [*EDGE, *EDGE_SHAPE, *unused])
    places = _places(spectrum)
    scores, length = _scan(spectrum, null, places)
    peaks = find_peaks(np.r_[-np.inf, scores, -np.inf], distance=4)[0] - 1
    found = [
        _near(spectrum, null, places[peak], [*EDGE_SHAPE, *unused])
        for peak in peaks[np.argsort(-scores[peaks])[:_CANDIDATES]]
    ]
    searched = min(found, key=lambda one: one.cost)
    factor = _weight_factor(spectrum, null, searched)
    gain = max(null.cost - searched.cost, 0) / factor
    # Davies's bound: the chance at one place, plus the expected number of upward crossings.
    p_value = ndtr(-math.sqrt(2 * gain)) + length / (2 * math.pi) * math.exp(-gain)
    best = _with_any_z(spectrum, searched.at, unused) if p_value < 0.05 else searched
    return Edge(spectrum, null, best, factor, gain, float(np.clip(p_value, 1e-300, 1)))


def _with_any_z(spectrum: Spectrum, start: Floats, fixed: list[str]) -> Minimum:
    """The fit with a Z only if the data ask for one, since its continuum could hide a signal."""
    parameters = spectrum.parameters
    near_z = np.abs(spectrum.centres - math.log(Z_MASS)) < 0.04
    data, control = np.maximum(spectrum.counts.reshape(2, -1)[:, near_z].sum(axis=1), 0) / 2
    without = minimized(spectrum, parameters.changed(start, z=0, control_z=0), [*fixed, *DRELL_YAN])
    if not data:
        return without
    start = parameters.changed(start, z=data, control_z=0 if "control_z" in fixed else control)
    with_z = minimized(spectrum, start, fixed)
    return with_z if with_z.cost < without.cost - _Z_GAIN else without


def _places(spectrum: Spectrum) -> Floats:
    """From where a few events lie below to just past the last."""
    masses = np.sort(spectrum.data.mass)
    low = max(math.log(max(masses[min(10, len(masses) - 1)], _LEAST_EDGE)), spectrum.edges[0] + 0.1)
    high = min(math.log(masses[-1]) + 0.02, spectrum.edges[-1] - 0.1)
    return np.arange(min(low, high), high + STEP, 2 * STEP)


def _scan(spectrum: Spectrum, null: Minimum, places: Floats) -> tuple[Floats, float]:
    """The score test's z at each place, and the length of the path that its direction takes."""
    value = spectrum.parameters.named(null.at)
    expected = spectrum.expected(null.at) + 0.01
    shapes = np.array([spectrum.triangle(value | {"edge": place}) for place in places])
    shapes = np.hstack([shapes, np.zeros_like(shapes)])
    with_nuisances = spectrum.slopes(null.at, null.free) @ (shapes / expected).T
    covariance = (shapes / expected) @ shapes.T
    covariance -= with_nuisances.T @ null.covariance @ with_nuisances
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-12))
    neighbours = np.diag(covariance, 1) / (spread[1:] * spread[:-1])
    scores = shapes @ ((spectrum.counts + 0.01) / expected - 1) / spread
    return scores, float(np.arccos(np.clip(neighbours, -1, 1)).sum())


def _near(spectrum: Spectrum, null: Minimum, place: float, fixed: list[str]) -> Minimum:
    """The best edge of the standard shape near a place."""
    parameters = spectrum.parameters
    value = parameters.named(null.at)
    fixed = fixed if value["z"] else [*fixed, *DRELL_YAN]
    below = max(spectrum.data.weight[spectrum.data.mass < math.exp(place)].sum(), 1)
    weak = parameters.changed(null.at, edge=place, signal=math.sqrt(below))
    return minimized(spectrum, weak, fixed)


def _weight_factor(spectrum: Spectrum, null: Minimum, signal: Minimum) -> float:
    """How much more than counts the weighted events scatter, where they decide the test."""
    pulls = np.log((spectrum.expected(signal.at) + 0.01) / (spectrum.expected(null.at) + 0.01)) ** 2
    return max(float(pulls @ spectrum.squared_weights / max(pulls @ spectrum.counts, 1e-30)), 1)

"""Whether the dilepton mass has an edge, which cuts show it best, and the chance of such a one."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.special import ndtr

from voroedge.core.array_types import Floats, Ints
from voroedge.kinematics.constants import Z_MASS
from voroedge.kinematics.topologies.base import Topology
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.model.mass_bins import STEP
from voroedge.questions.masses.event_fit.dilepton_mass import (
    DRELL_YAN,
    EDGE,
    EDGE_SHAPE,
    SECOND_EDGE,
    MassHistogram,
    MassModel,
)
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.stats.minimiser import Minimum, minimized

_LEAST_EDGE = 15
_CANDIDATES = 3
_Z_GAIN = 4.5  # What a Z has to add to the log-likelihood: 3 sigma.
_RIVAL_GAIN = 5
# Where a decay's density falls to its end, the best triangle ends short of it, by up to this.
_SHORTFALLS = 0.02, 0.12
_CLEAR_GAIN = 25  # Of an edge that needs no help.
_LEAST_IMPROVEMENT = 3
_LEAST_EVENTS = 30
_LOCATED_P = 0.01
# In ln(m). Nearer edges may be those of electrons and of muons, which radiate differently.
_LEAST_DISTANCE = 0.06
_TIGHT_CUTS = 100, 150, 225  # Of the missing pT in GeV, to bring out a faint edge.


@dataclass(frozen=True)
class EdgeSearch:
    """null: the fit without a signal. candidates: those with a plain triangle, best first.

    gain: in log-likelihood. weight_factor: by which the events' weights raise every variance.
    met: the least missing pT of its events, if that cut was needed to show the edge.
    """

    model: MassModel
    null: Minimum
    candidates: list[Minimum]
    weight_factor: float
    gain: float
    p_value: float
    met: float = 0

    @property
    def is_located(self) -> bool:
        """Whether the edge stands out, for all the cuts that were tried."""
        return self.p_value * (1 + len(_TIGHT_CUTS) * bool(self.met)) <= _LOCATED_P

    def with_best_cuts(self) -> "EdgeSearch":
        """With those that show the edge best, if any are needed."""
        histogram = self.model.histogram
        if self.gain > _CLEAR_GAIN or len(histogram.control) < _LEAST_EVENTS:
            return self
        parts = ((k, with_missing_pt(histogram, k)) for k in _TIGHT_CUTS)
        found = [
            replace(find_edge(one), met=k) for k, one in parts if len(one.data) >= _LEAST_EVENTS
        ]
        best = max(found, key=lambda one: one.gain, default=self)
        return self if best.gain < self.gain + _LEAST_IMPROVEMENT else best

    def fitted(self, topology: Topology = TWO_BODY) -> Edge:
        """With all the freedom that its shape has."""
        model, (best, *others) = MassModel(self.model.histogram, topology), self.candidates
        values = best.values
        del values["dilepton_shape"]
        shortfalls = [0] if topology is TWO_BODY else _SHORTFALLS
        edge = values.pop("edge")
        starts = [model.parameters.centre_with(edge=edge + one, **values) for one in shortfalls]
        held = [*SECOND_EDGE, *_unused(model)]
        rough = (minimized(model, one, held + DRELL_YAN * (not values["z"]), 0.2) for one in starts)
        found = _with_any_z(model, min(rough, key=lambda one: one.cost).at, SECOND_EDGE)
        most = best.cost + _RIVAL_GAIN * self.weight_factor
        rivals = tuple(float(one.values["edge"]) for one in others if one.cost < most)
        return Edge(model, found, self.weight_factor, rivals)


@dataclass(frozen=True)
class SecondEdge:
    """masses: of both edges, in GeV. share: the smaller one's, of all the signal."""

    masses: tuple[float, float]
    share: float
    p_value: float
    replaces_z: bool

    @classmethod
    def beside(cls, edge: Edge) -> "SecondEdge":
        found, length = _added_edges(edge.model, edge.best, SECOND_EDGE)
        best = _with_any_z(edge.model, found[0].at, []) if edge.value("z") else found[0]
        value = best.values
        low, high = sorted(float(value[name]) for name in ("edge", "second_edge"))
        sizes = float(value["signal"]), float(value["second_signal"])
        replaces_z = bool(edge.value("z") and not value["z"])
        gain = max(edge.best.cost - best.cost + _Z_GAIN * replaces_z, 0) / edge.weight_factor
        p_value = _global_p_value(gain, length) if high - low > _LEAST_DISTANCE else 1
        share = min(sizes) / (sum(sizes) + 1e-30)
        return cls((np.exp(low), np.exp(high)), share, p_value, replaces_z)

    def __str__(self) -> str:
        low, high = self.masses
        return (
            f"the dilepton mass has two edges, near {low:.0f} and {high:.0f} GeV, the smaller with "
            f"{self.share:.0%} of the signal"
        )


def with_missing_pt(histogram: MassHistogram, least: float, is_above: bool = True) -> MassHistogram:
    return histogram.where(lambda pairs: (pairs.imbalance >= least) == is_above)


def find_edge(histogram: MassHistogram) -> EdgeSearch:
    model = MassModel(histogram, TWO_BODY)
    null = _with_any_z(model, model.parameters.centre, [*EDGE, *EDGE_SHAPE, *SECOND_EDGE])
    found, length = _added_edges(model, null, EDGE)
    # How much more than counts the weighted events scatter, where they decide the test.
    stakes = np.log((model.expected(found[0].at) + 0.01) / (model.expected(null.at) + 0.01)) ** 2
    factor = max(float(stakes @ histogram.squared_weights / max(stakes @ model.counts, 1e-30)), 1)
    gain = max(null.cost - found[0].cost, 0) / factor
    return EdgeSearch(model, null, found, factor, gain, _global_p_value(gain, length))


def _global_p_value(gain: float, length: float) -> float:
    """Davies's bound: the chance at one place, plus the expected number of upward crossings."""
    p_value = ndtr(-math.sqrt(2 * gain)) + length / (2 * math.pi) * math.exp(-gain)
    return float(np.clip(p_value, 1e-300, 1))


def _with_any_z(model: MassModel, start: Floats, held: list[str]) -> Minimum:
    """The fit with a Z only if the data ask for one, since its continuum could hide a signal."""
    parameters, histogram, held = model.parameters, model.histogram, held + _unused(model)
    distance = np.abs(histogram.centres - math.log(Z_MASS))
    has_peak = histogram.is_open[distance.argmin()]  # Where it was cut out, its tails are left.
    near_z = distance < (0.04 if has_peak else 0.3)
    data, control = np.maximum(histogram.counts.reshape(2, -1)[:, near_z].sum(axis=1), 0) / 2
    without = minimized(model, parameters.changed(start, z=0, control_z=0), [*held, *DRELL_YAN])
    if not data:
        return without
    if not parameters.named(start)["z"]:
        start = parameters.changed(start, z=data, control_z=control * histogram.is_control_apart)
    # The peak has to earn its place before the continuum is free to take up any broad excess.
    shape = ["photon", "continuum"] if has_peak else []
    start = parameters.changed(start, **dict.fromkeys(shape, 0))
    needed = without.cost - _Z_GAIN
    with_z = minimized(model, start, held + shape, useless_above=needed)
    return minimized(model, with_z.at, held) if with_z.cost < needed else without


def with_edge_of(edge: Edge, histogram: MassHistogram, signal: float, held: list[str]) -> Edge:
    """Other events fitted with that edge's place and shape. signal: the size to start from."""
    model = MassModel(histogram, edge.model.topology)
    known = {name: edge.best.values[name] for name in ("edge", *EDGE_SHAPE)}
    start = model.parameters.centre_with(signal=signal, **known)
    best = _with_any_z(model, start, [*known, *held, *SECOND_EDGE])
    return Edge(model, best, edge.weight_factor)


def _added_edges(model: MassModel, known: Minimum, names: list[str]) -> tuple[list[Minimum], float]:
    """The fits with one more edge at the likeliest places, best first.

    names: of its place and its size. Also the length of the path that the score test takes.
    """
    parameters, histogram, (place, size) = model.parameters, model.histogram, names
    places = _places(histogram)
    shapes = np.array(
        [model.shares(size, parameters.changed(known.at, **{place: one})) for one in places]
    )
    scores, length = _scan(model, known, np.hstack([shapes, np.zeros_like(shapes)]))
    held = set(known.held) - set(names)
    found: list[Minimum] = []
    for one in places[_peaks(scores)[:_CANDIDATES]]:
        below = max(histogram.data.weight[histogram.data.mass < math.exp(one)].sum(), 1)
        weak = parameters.changed(known.at, **{place: one, size: math.sqrt(below)})
        useless = min((other.cost for other in found), default=np.inf) + _RIVAL_GAIN
        found.append(minimized(model, weak, held, 0.02, useless_above=useless))
    return sorted(found, key=lambda one: one.cost), length


def _unused(model: MassModel) -> list[str]:
    histogram = model.histogram
    return ["control_z"] * (not histogram.is_control_apart) + ["simulated_rate"] * (
        not histogram.simulated
    )


def _places(histogram: MassHistogram) -> Floats:
    """From where a few events lie below to just past the last."""
    masses = np.sort(histogram.data.mass)
    least = max(masses[min(10, len(masses) // 2)], _LEAST_EDGE)
    low = max(math.log(least), histogram.edges[0] + 0.1)
    high = min(math.log(masses[-1]) + 0.02, histogram.edges[-1] - 0.1)
    return np.arange(min(low, high), high + STEP, 2 * STEP)


def _peaks(scores: Floats) -> Ints:
    """Highest first, without those that have a higher one within three places."""
    # scipy.signal.find_peaks would add a tenth to a small fit, by its import.
    tops = np.where(scores == maximum_filter1d(scores, 3), scores, -np.inf)
    peaks = np.flatnonzero((tops == maximum_filter1d(tops, 7)) & (tops > -np.inf))
    return peaks[np.argsort(-scores[peaks], kind="stable")]


def _scan(model: MassModel, known: Minimum, shapes: Floats) -> tuple[Floats, float]:
    """The score test's z for each shape, and the length of the path that its direction takes."""
    expected = model.expected(known.at) + 0.01
    with_nuisances = model.jacobian(known.at, known.free) @ (shapes / expected).T
    covariance = (shapes / expected) @ shapes.T
    covariance -= with_nuisances.T @ known.covariance @ with_nuisances
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-12))
    neighbours = np.diag(covariance, 1) / (spread[1:] * spread[:-1])
    scores = shapes @ ((model.counts + 0.01) / expected - 1) / spread
    return scores, float(np.arccos(np.clip(neighbours, -1, 1)).sum())

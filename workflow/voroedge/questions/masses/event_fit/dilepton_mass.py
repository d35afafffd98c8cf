"""The histogram of the dilepton mass, and its model: the decay, Drell-Yan, a smooth background."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline

from voroedge.core.array_types import Bools, Floats
from voroedge.core.derivatives import linearised
from voroedge.kinematics.topologies.base import Topology
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.model.background import Factor
from voroedge.model.drell_yan import drell_yan_shape
from voroedge.model.flavor_ratio import LEAST_MASS
from voroedge.model.mass_bins import STEP, MassBins
from voroedge.model.pairs import Pairs
from voroedge.questions.masses.event_fit.detector_prior import lepton_parameters
from voroedge.stats.parameters import Parameter, Parameters, Values
from voroedge.stats.poisson import PoissonModel, Slopes

# In ln(m). Thresholds and efficiencies change the ratio no faster.
_RATIO_SMOOTHING = 0.25
_SIMULATION_SMOOTHING = 0.01
_T = TypeVar("_T", bound=np.generic)
EDGE = ["edge", "signal"]
EDGE_SHAPE = ["dilepton_shape", "lepton_resolution", "natural_width", "radiation"]
SECOND_EDGE = ["second_edge", "second_signal"]
_Z_SHAPE = ["z_shift", "z_resolution", "z_radiation", "photon", "continuum"]
DRELL_YAN = ["z", "control_z", *_Z_SHAPE]

# The typical second derivative of ln(background) by ln(m), over a unit of ln(m): that of ttbar.
_CURVATURE = 3
_QUOTIENT_STEP = 1e-5


@dataclass(frozen=True)
class Ratio:
    """The data's background over the control, known at the masses of some events."""

    mass: Floats
    factor: Factor


@dataclass(frozen=True)
class MassHistogram:
    """data: the events that may hold a signal. control: those that hold none.

    ratio: None if there is no control, as opposed to an empty one.
    lepton_resolution: what is expected, for each lepton; 0 for partons, which do not radiate.
    is_control_apart: whether the control is a file of its own, which may have a Z peak too.
    gaps: the ranges of the mass, in GeV, that were cut from the data.
    simulated: a background beside the control's, in both flavours; and its relative error.
    """

    data: Pairs
    control: Pairs
    ratio: Ratio | None
    lepton_resolution: float
    is_control_apart: bool = False
    gaps: tuple[tuple[float, float], ...] = ()
    simulated: tuple[Pairs, float] | None = None

    @cached_property
    def edges(self) -> Floats:
        """In ln(m). They leave out the few events at either end."""
        masses = np.concatenate([self.data.mass, self.control.mass])
        low, high = np.log(np.quantile(masses, [0.002, 0.999]))
        low = max(low - STEP / 2, np.log(LEAST_MASS))
        return np.arange(low, max(high, low) + 0.25, STEP)

    @cached_property
    def bins(self) -> MassBins:
        return MassBins(self.edges)

    @property
    def centres(self) -> Floats:
        return self.bins.centres

    @cached_property
    def is_open(self) -> Bools:
        """For each bin, whether it lies clear of the gaps."""
        masses, is_open = np.exp(self.edges), np.ones(len(self.centres), bool)
        for low, high in self.gaps:
            is_open &= (masses[1:] <= low) | (masses[:-1] >= high)
        return is_open

    def looked_up(self, in_bins: NDArray[_T], masses: Floats) -> NDArray[_T]:
        """The value of each mass's bin, and zero outside them."""
        return np.pad(in_bins, 1)[np.searchsorted(self.edges, np.log(masses))]

    @cached_property
    def counts(self) -> Floats:
        """The data's bins, then the control's."""
        return self._summed(1)

    @cached_property
    def squared_weights(self) -> Floats:
        return self._summed(2)

    @cached_property
    def ratios(self) -> Factor:
        """In each bin."""
        if self.ratio is None:
            return Factor(np.ones(len(self.centres)), np.zeros((len(self.centres), 0)))
        mass, factor = self.ratio.mass, self.ratio.factor
        values = np.column_stack([np.ones(len(mass)), factor.nominal, factor.errors])
        sums = np.array([self.bins.smoothed(mass, one, _RATIO_SMOOTHING) for one in values.T])
        # Far from any event the mean stands in.
        sums += 1e-3 * STEP * values.mean(axis=0)[:, None]
        return Factor(sums[1] / sums[0], (sums[2:] / sums[0]).T)

    @cached_property
    def simulated_counts(self) -> Floats:
        """(2, bins): in the data and in the control."""
        if not self.simulated:
            return np.zeros((2, len(self.centres)))
        pairs = self.simulated[0]
        own = (pairs.weight * one for one in (~pairs.is_mixed_flavor, pairs.is_mixed_flavor))
        sums = [self.bins.smoothed(pairs.mass, one, _SIMULATION_SMOOTHING) for one in own]
        return np.maximum(sums, 0) * self.is_open

    def where(self, passes: Callable[[Pairs], Bools]) -> "MassHistogram":
        data, control = (one.take(passes(one)) for one in (self.data, self.control))
        own = self.simulated and (
            self.simulated[0].take(passes(self.simulated[0])),
            self.simulated[1],
        )
        return replace(self, data=data, control=control, simulated=own)

    def _summed(self, power: int) -> Floats:
        samples = ((np.log(one.mass), one.weight**power) for one in (self.data, self.control))
        sums = [np.histogram(x, self.edges, weights=w)[0] * self.is_open for x, w in samples]
        return np.concatenate(sums).astype(float)


@dataclass(frozen=True, eq=False)
class MassModel(PoissonModel):
    """A second edge is that of a two-body decay. It is fitted only to test for one."""

    histogram: MassHistogram
    topology: Topology

    @property
    def counts(self) -> Floats:
        return self.histogram.counts

    @cached_property
    def parameters(self) -> Parameters:
        histogram, size = self.histogram, self._splines.shape[1]
        sample = histogram.data if histogram.ratio is None else histogram.control
        level = np.log(max(sample.weight.sum(), 1) / len(histogram.centres))
        edge = Parameter(histogram.centres.mean(), np.inf, *histogram.edges[[0, -1]])
        parameters = Parameters.of(
            {
                "edge": edge,
                "signal": Parameter(0, low=0),
                "dilepton_shape": Parameter(**self.topology.dilepton_shape),
                "second_edge": edge,
                "second_signal": Parameter(0, low=0),
                "smooth": Parameter(np.full(size, level - 2), 5),
                "control_ratio": Parameter(np.zeros(histogram.ratios.errors.shape[1]), 1),
                "simulated_rate": Parameter(
                    0, histogram.simulated[1] if histogram.simulated else 1
                ),
                "z": Parameter(0, low=0),
                "control_z": Parameter(0, low=0),
                **lepton_parameters(histogram.lepton_resolution),
            }
        )
        own = parameters.places["smooth"]
        curvature = np.diff(self._splines, 2, axis=0) / STEP**2
        precision = parameters.precision[np.ix_(own, own)]
        precision += curvature.T @ curvature * STEP / _CURVATURE**2
        return parameters.constrained(["smooth"], parameters.centre[own], np.linalg.inv(precision))

    def components(self, at: Floats) -> Values:
        """(2, bins) each: in the data, and in the control."""
        value, is_open = self.parameters.named(at), self.histogram.is_open
        smooth = np.exp(self._splines @ value["smooth"]) * is_open
        ratio = self.histogram.ratios.at(value["control_ratio"])[0]
        parts = {"background": np.array([smooth * ratio, smooth * bool(self.histogram.ratio)])}
        parts["simulated"] = self.histogram.simulated_counts * np.exp(value["simulated_rate"])
        none = np.zeros(())
        for name, sizes in (
            ("z", [value["z"], value["control_z"]]),
            ("signal", [value["signal"], none]),
            ("second_signal", [value["second_signal"], none]),
        ):
            parts[name] = np.outer(sizes, self.shares(name, at) if any(sizes) else 0 * smooth)
        return parts

    def expected(self, at: Floats) -> Floats:
        return np.asarray(np.sum(list(self.components(at).values()), axis=0).ravel())

    def slopes(self, at: Floats, free: Bools) -> Iterator[Slopes]:
        value, places = self.parameters.named(at), self.parameters.places
        parts = self.components(at)
        rows = np.zeros((len(at), *parts["z"].shape))
        rows[places["smooth"]] = self._splines.T[:, None] * parts["background"]
        rows[places["simulated_rate"]] = parts["simulated"]
        ratio, by_pulls = self.histogram.ratios.at(value["control_ratio"])
        rows[places["control_ratio"], 0] = by_pulls.T * parts["background"][0] / ratio
        for name, sizes, shape in (
            ("z", ["z", "control_z"], _Z_SHAPE),
            ("signal", ["signal"], ["edge", *EDGE_SHAPE]),
            ("second_signal", ["second_signal"], ["second_edge", *EDGE_SHAPE[1:]]),
        ):
            own = self.parameters.indices(sizes)
            if not (at[own].any() or free[own].any()):
                continue
            moving = self.parameters.indices(shape)
            moving = moving[free[moving]]
            shares, rises = linearised(partial(self.shares, name), at, _QUOTIENT_STEP, by=moving)
            rows[own, range(len(own))] = shares
            rows[moving, : len(own)] += at[own, None] * rises[:, None]
        expected = np.sum(list(parts.values()), axis=0).ravel()
        own_rows = rows.reshape(len(at), -1)[free]
        yield Slopes(slice(None), expected, own_rows, np.eye(len(at))[:, free])

    def shares(self, part: str, at: Floats) -> Floats:
        """(bins,), for one event of the Z or of either signal."""
        bins, value = self.histogram.bins, self.parameters.named(at)
        if part == "z":
            return drell_yan_shape(bins, value) * self.histogram.is_open
        topology, edge, shape = self.topology, value["edge"], value["dilepton_shape"]
        if part == "second_signal":
            topology, edge, shape = TWO_BODY, value["second_edge"], np.zeros(2)
        # The last bin's events are shared with the next, so that a moving edge keeps its sharpness.
        inside = (edge - bins.padded_edges[1:]) / STEP + 0.5
        near = np.clip(inside, -1, 1)
        share = np.where(near > 0, 1 - (1 - near) ** 2 / 2, (1 + near) ** 2 / 2)
        b = np.exp(-2 * STEP * np.maximum(inside, (1 + near) ** 2 / 4))
        true = share * np.exp(-2 * STEP * inside) * topology.dilepton_density(b, float(edge), shape)
        blur = value["lepton_resolution"], value["radiation"], value["natural_width"]
        return bins.measured(true / true.sum(), *blur) * self.histogram.is_open

    @cached_property
    def _splines(self) -> Floats:
        histogram = self.histogram
        sample = histogram.control if len(histogram.control) else histogram.data
        count = len(histogram.data if histogram.ratio is None else histogram.control)
        pieces = int(np.clip(count**0.25 - 1, 1, 9))
        low, high = histogram.edges[[0, -1]]
        # Halfway between even steps and even shares of the events, so that no piece is narrow.
        shares = np.linspace(0, 1, pieces + 1)
        by_events = np.clip(np.quantile(np.log(sample.mass), shares), low, high)
        knots = (by_events + low + shares * (high - low))[1:-1] / 2
        all_knots = np.r_[[low] * 4, knots, [high] * 4]
        return np.asarray(BSpline.design_matrix(histogram.centres, all_knots, 3).toarray())

"""The model of the dilepton mass: the decay, the Z with the photon, and a smooth background."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.interpolate import BSpline

from voroedge.core.array_types import Bools, Floats
from voroedge.core.derivatives import linearised
from voroedge.kinematics.topologies.base import Topology
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.model.drell_yan import drell_yan_spectrum
from voroedge.model.mass_bins import STEP
from voroedge.questions.masses.event_fit.detector_prior import lepton_parameters
from voroedge.questions.masses.event_fit.spectrum import Spectrum
from voroedge.stats.parameters import Parameter, Parameters, Values
from voroedge.stats.poisson import PoissonModel, Slopes

EDGE = ["edge", "signal"]
EDGE_SHAPE = ["dilepton_shape", "lepton_resolution", "natural_width", "radiation"]
SECOND_EDGE = ["second_edge", "second_signal"]
_Z_SHAPE = ["z_shift", "z_resolution", "z_radiation", "photon", "continuum"]
DRELL_YAN = ["z", "control_z", *_Z_SHAPE]

# The typical second derivative of ln(background) by ln(m), over a unit of ln(m): that of ttbar.
_CURVATURE = 3
_QUOTIENT_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class SpectrumModel(PoissonModel):
    """A second edge is that of a two-body decay. It is fitted only to test for one."""

    spectrum: Spectrum
    topology: Topology

    @property
    def counts(self) -> Floats:
        return self.spectrum.counts

    @cached_property
    def parameters(self) -> Parameters:
        spectrum, size = self.spectrum, self._splines.shape[1]
        sample = spectrum.data if spectrum.ratio is None else spectrum.control
        level = np.log(max(sample.weight.sum(), 1) / len(spectrum.centres))
        edge = Parameter(spectrum.centres.mean(), np.inf, *spectrum.edges[[0, -1]])
        shape = np.transpose([list(vars(one).values()) for one in self.topology.dilepton_freedom])
        parameters = Parameters.of(
            {
                "edge": edge,
                "signal": Parameter(0, low=0),
                "dilepton_shape": Parameter(*shape),
                "second_edge": edge,
                "second_signal": Parameter(0, low=0),
                "smooth": Parameter(np.full(size, level - 2), 5),
                "control_ratio": Parameter(np.zeros(spectrum.ratios.errors.shape[1]), 1),
                "z": Parameter(0, low=0),
                "control_z": Parameter(0, low=0),
                **lepton_parameters(spectrum.lepton_resolution),
            }
        )
        own = parameters.places["smooth"]
        curvature = np.diff(self._splines, 2, axis=0) / STEP**2
        precision = parameters.precision[np.ix_(own, own)]
        precision += curvature.T @ curvature * STEP / _CURVATURE**2
        return parameters.constrained(["smooth"], parameters.centre[own], np.linalg.inv(precision))

    def components(self, at: Floats) -> Values:
        """(2, bins) each: in the data, and in the control."""
        value, is_open = self.parameters.named(at), self.spectrum.is_open
        smooth = np.exp(self._splines @ value["smooth"]) * is_open
        ratio = self.spectrum.ratios.at(value["control_ratio"])[0]
        parts = {"background": np.array([smooth * ratio, smooth * bool(self.spectrum.ratio)])}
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
        ratio, by_pulls = self.spectrum.ratios.at(value["control_ratio"])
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
        bins, value = self.spectrum.bins, self.parameters.named(at)
        if part == "z":
            return drell_yan_spectrum(bins, value) * self.spectrum.is_open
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
        return bins.measured(true / true.sum(), *blur) * self.spectrum.is_open

    @cached_property
    def _splines(self) -> Floats:
        spectrum = self.spectrum
        sample = spectrum.control if len(spectrum.control) else spectrum.data
        count = len(spectrum.data if spectrum.ratio is None else spectrum.control)
        pieces = int(np.clip(count**0.25 - 1, 1, 9))
        low, high = spectrum.edges[[0, -1]]
        # Halfway between even steps and even shares of the events, so that no piece is narrow.
        shares = np.linspace(0, 1, pieces + 1)
        by_events = np.clip(np.quantile(np.log(sample.mass), shares), low, high)
        knots = (by_events + low + shares * (high - low))[1:-1] / 2
        all_knots = np.r_[[low] * 4, knots, [high] * 4]
        return np.asarray(BSpline.design_matrix(spectrum.centres, all_knots, 3).toarray())

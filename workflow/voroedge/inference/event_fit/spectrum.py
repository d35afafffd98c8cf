"""The model of the dilepton mass: the cascade's triangle, the Z, and a smooth background."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline

from voroedge.background.drell_yan import drell_yan_spectrum
from voroedge.background.mass_bins import STEP, MassBins
from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inference.poisson_fit import Parameter, Parameters, difference_quotients
from voroedge.inputs.selection.dileptons import Dileptons

EDGE = ["edge", "signal"]
EDGE_SHAPE = ["bend", "resolution", "width", "radiation"]
DRELL_YAN = ["z", "control_z", "z_shift", "z_resolution", "z_radiation", "photon", "continuum"]

_LEAST_MASS = 5
# The typical second derivative of ln(background) by ln(m), over a unit of ln(m): that of ttbar.
_CURVATURE = 3


@dataclass(frozen=True)
class Spectrum:
    """data: the events that may hold a signal. control: those that hold none, or no events.

    ratio: the data's background over the control, and its relative error.
    lepton_resolution: what is expected, for each lepton; 0 for partons, which do not radiate.
    is_control_apart: whether the control is a file of its own, which may have a Z peak too.
    """

    data: Dileptons
    control: Dileptons
    ratio: tuple[float, float]
    lepton_resolution: float
    is_control_apart: bool = False

    @cached_property
    def edges(self) -> Floats:
        """In ln(m). They leave out the few events at either end."""
        masses = np.concatenate([self.data.mass, self.control.mass])
        low, high = np.log(np.quantile(masses, [0.002, 0.999]))
        low = max(low, np.log(_LEAST_MASS))
        return np.arange(low, max(high, low) + 0.25, STEP)

    @cached_property
    def bins(self) -> MassBins:
        return MassBins(self.edges)

    @property
    def centres(self) -> Floats:
        return self.edges[1:] - STEP / 2

    def bin_of(self, masses: Floats) -> Ints:
        """-1 outside the bins."""
        bins = np.searchsorted(self.edges, np.log(masses)) - 1
        return np.where(bins < len(self.centres), bins, -1)

    @cached_property
    def counts(self) -> Floats:
        """The data's bins, then the control's."""
        return self._summed(1)

    @cached_property
    def squared_weights(self) -> Floats:
        return self._summed(2)

    def _summed(self, power: int) -> Floats:
        samples = ((np.log(one.mass), one.weight**power) for one in (self.data, self.control))
        return np.concatenate([np.histogram(x, self.edges, weights=w)[0] for x, w in samples])

    @cached_property
    def _splines(self) -> Floats:
        sample = self.control if len(self.control) else self.data
        pieces = int(np.clip(len(sample) ** 0.25 - 1, 1, 9))
        low, high = self.edges[[0, -1]]
        # Halfway between even steps and even shares of the events, so that no piece is narrow.
        shares = np.linspace(0, 1, pieces + 1)
        by_events = np.clip(np.quantile(np.log(sample.mass), shares), low, high)
        knots = (by_events + low + shares * (high - low))[1:-1] / 2
        all_knots = np.r_[[low] * 4, knots, [high] * 4]
        return np.asarray(BSpline.design_matrix(self.centres, all_knots, 3).toarray())

    @cached_property
    def parameters(self) -> Parameters:
        sample = self.control if len(self.control) else self.data
        level = np.log(max(sample.weight.sum(), 1) / len(self.centres))
        pair_resolution = max(self.lepton_resolution / np.sqrt(2), STEP / 2)
        radiation = 0.07 * bool(self.lepton_resolution)
        parameters = Parameters.of(
            {
                "edge": Parameter(self.centres.mean(), 10, *self.edges[[0, -1]]),
                "signal": Parameter(0, low=0),
                "bend": Parameter([0, 0], [0.5, 0.25]),
                "resolution": Parameter(np.log(pair_resolution), 0.7, -7, np.log(0.04)),
                "width": Parameter(0.001, 0.002, 0, 0.03),
                "radiation": Parameter(radiation, 0.025, 0, 0.5),
                "smooth": Parameter(np.full(self._splines.shape[1], level - 2), 5),
                "ratio": Parameter(np.log(self.ratio[0]), self.ratio[1]),
                "tilt": Parameter(0, 0.03),
                "z": Parameter(0, low=0),
                "control_z": Parameter(0, low=0),
                "z_shift": Parameter(0, 0.005),
                "z_resolution": Parameter(np.log(pair_resolution), 1, -7, np.log(0.06)),
                "z_radiation": Parameter(radiation, 0.07, 0, 1),
                "photon": Parameter(0, 1),
                "continuum": Parameter(np.zeros(6), [3, 2, 1.2, 0.7, 0.7, 1.5]),
            }
        )
        own = parameters.places["smooth"]
        curvature = np.diff(self._splines, 2, axis=0) / STEP**2
        precision = parameters.precision[np.ix_(own, own)]
        precision += curvature.T @ curvature * STEP / _CURVATURE**2
        return parameters.constrained(["smooth"], parameters.centre[own], np.linalg.inv(precision))

    def components(self, at: Floats) -> dict[str, Floats]:
        """(2, bins) each: in the data, and in the control."""
        value = self.parameters.named(at)
        smooth = np.exp(self._splines @ value["smooth"])
        ratio = np.exp(value["ratio"] + value["tilt"] * (self.centres - np.log(80)))
        parts = {"background": np.array([smooth * ratio, smooth * bool(len(self.control))])}
        none = np.zeros(len(smooth))
        z = drell_yan_spectrum(self.bins, value) if value["z"] or value["control_z"] else none
        edge = self.triangle(value) if value["signal"] else none
        parts["z"] = np.outer([value["z"], value["control_z"]], z)
        return parts | {"signal": np.outer([value["signal"], 0], edge)}

    def expected(self, at: Floats) -> Floats:
        return np.asarray(np.sum(list(self.components(at).values()), axis=0).ravel())

    def slopes(self, at: Floats, free: Bools) -> Floats:
        return difference_quotients(self, at, free)

    def triangle(self, value: dict[str, Floats]) -> Floats:
        """The share of the signal in each bin: flat in m^2 up to the edge, bent by the cuts."""
        squares = np.exp(2 * (self.bins.padded_edges - value["edge"]))
        # Shared between the two nearest bins, so that a moving edge keeps its sharpness.
        reach = np.clip(np.log(squares[1:]) / (2 * STEP) - 0.5, -1, 1)
        below = np.where(reach < 0, 1 - (1 + reach) ** 2 / 2, (1 - reach) ** 2 / 2)
        middle = np.minimum(squares[1:], 1) - 0.5
        true = np.diff(squares) * below * np.exp(value["bend"] @ [middle, 4 * middle**2])
        blur = value["resolution"], value["radiation"], value["width"]
        return self.bins.measured(true / true.sum(), *blur)

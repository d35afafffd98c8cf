"""What a simulation with known masses teaches about the response and the acceptance."""

from dataclasses import dataclass, replace

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.inference import goodness
from voroedge.inference.event_fit.agreement import jet_pulls
from voroedge.inference.event_fit.edge_search import find_edge
from voroedge.inference.event_fit.jet_sample import JetSample, jet_sample
from voroedge.inference.event_fit.right_jets import ACCEPTANCE, RESPONSE, SHAPE
from voroedge.inference.event_fit.spectrum import Spectrum
from voroedge.inference.fit_result import NEEDED_P, POOR_FIT
from voroedge.inference.poisson_fit import minimized
from voroedge.inference.shape import Shape
from voroedge.kinematics.cascade import Cascade
from voroedge.kinematics.fourvectors import transverse_momentum

_LEARNT = [*ACCEPTANCE, *RESPONSE, "blur", "bias", "tilts"]
_MOST_LIKENESS = 0.98
_UNLIKE = 0.4
_MOST_EDGE_MISS = 0.02
_MOST_GAIN = 25


@dataclass(frozen=True)
class Calibration:
    """pulls, covariance: of the learnt parameters, in units of their usual constraints.

    scales: what `_scales` gives for the simulation.
    """

    pulls: Floats
    covariance: Floats
    scales: Floats

    @classmethod
    def of(
        cls,
        spectrum: Spectrum,
        cascade: Cascade,
        source: str,
        resolution: float,
        rng: np.random.Generator,
    ) -> "Calibration":
        edge, true = find_edge(spectrum), Shape.of(cascade)
        masses = ", ".join(f"{mass:g}" for mass in cascade.masses)
        miss = abs(edge.value("edge") - true.ll) - 4 * edge.error("edge")
        if edge.p_value > NEEDED_P or miss > _MOST_EDGE_MISS:
            raise InputError(
                f"{source}: the calibration shows no dilepton edge at {np.exp(true.ll):.1f} GeV, "
                f"where the masses {masses} put it"
            )
        sample = jet_sample(edge, resolution, rng)
        model, parameters = sample.model, sample.model.parameters
        start = parameters.changed(
            parameters.centre, **{name: getattr(true, name) for name in SHAPE}
        )
        found = minimized(model, start, SHAPE)
        gain = found.cost - minimized(model, found.at).cost
        if gain > _MOST_GAIN or goodness.p_value(jet_pulls(sample, found.at)) < POOR_FIT:
            raise InputError(f"{source}: the calibration's jets do not fit the masses {masses}")
        own = parameters.indices(_LEARNT)
        widths = np.diag(parameters.precision)[own] ** -0.5
        covariance = found.covariance[np.ix_(own, own)] / np.outer(widths, widths)
        return cls((found.at - parameters.centre)[own] / widths, covariance, _scales(sample))

    def likeness(self, sample: JetSample) -> float:
        """From 0 to 1: how much of what was learnt holds for events with these momenta."""
        distance = np.linalg.norm(_scales(sample) - self.scales) / _UNLIKE
        return float(_MOST_LIKENESS * np.exp(-(distance**2) / 2))

    def applied_to(self, sample: JetSample) -> JetSample:
        """The data's pulls and the simulation's are taken to be correlated by their likeness."""
        parameters, likeness = sample.model.parameters, self.likeness(sample)
        own = parameters.indices(_LEARNT)
        widths = np.diag(parameters.precision)[own] ** -0.5
        centre = parameters.centre[own] + likeness * self.pulls * widths
        covariance = likeness**2 * self.covariance + (1 - likeness**2) * np.eye(len(own))
        parameters = parameters.constrained(_LEARNT, centre, covariance * np.outer(widths, widths))
        return replace(sample, model=replace(sample.model, parameters=parameters))


def _scales(sample: JetSample) -> Floats:
    """ln of the median pT of the hardest jet and each lepton, which set the detector's effects."""
    data = sample.data
    leptons = np.sort(transverse_momentum(data.leptons), axis=1)
    return np.log([np.median(data.jet_pt[data.rank == 0]), *np.median(leptons, axis=0)])

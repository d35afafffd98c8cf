"""What a simulation with known masses teaches about the response and the acceptance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.kinematics.fourvectors import transverse_momentum
from voroedge.kinematics.topologies.base import Topology
from voroedge.kinematics.topologies.registry import BY_MASS_COUNT
from voroedge.model.doubts import EVIDENCE
from voroedge.questions.masses.event_fit.agreement import p_value_of_jets
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.questions.masses.event_fit.quark_jets import RESPONSE
from voroedge.stats.goodness import POOR_FIT, worst_of
from voroedge.stats.minimiser import minimized

_OF_DETECTOR = [*RESPONSE, "isolation", "lepton_turn_on", "angular_resolution", "other_jet_shape"]
_OF_DECAY = ["decay_shape", "modelling"]
_MOST_LIKENESS = 0.98
_UNLIKE = 0.4
_MOST_EDGE_MISS = 0.02
_MOST_GAIN = 25


@dataclass(frozen=True)
class Calibration:
    """pulls, covariance: of the learnt parameters, in units of their usual constraints.

    scales: what `_scales` gives for the simulation.
    """

    topology: Topology
    pulls: Floats
    covariance: Floats
    scales: Floats

    @classmethod
    def of(
        cls,
        simulated: EventSample,
        masses: Sequence[float],
        resolution: float,
        rng: np.random.Generator,
    ) -> "Calibration":
        topology, source = BY_MASS_COUNT[len(masses)], simulated.data.source
        true, stated = topology.coordinates(masses), ", ".join(f"{mass:g}" for mass in masses)
        search = find_edge(simulated.histogram) if simulated.histogram else None
        edge = search.fitted(topology) if search and search.p_value <= EVIDENCE else None
        if (
            not edge
            or abs(edge.measurement[0] - true[0]) - 4 * edge.measurement[1] > _MOST_EDGE_MISS
        ):
            raise InputError(
                f"{source}: the calibration shows no dilepton edge at {np.exp(true[0]):.1f} GeV, "
                f"where the masses {stated} put it"
            )
        sample = JetSample.below(edge, rng)
        model = sample.model(edge, resolution)
        parameters, names = model.parameters, model.coordinate_names
        start = model.with_coordinates(parameters.centre, true)
        found = minimized(model, start, names)
        gain = found.cost - minimized(model, found.at).cost
        if gain > _MOST_GAIN or worst_of(p_value_of_jets(sample, model, found)) < POOR_FIT:
            raise InputError(f"{source}: the calibration's jets do not fit the masses {stated}")
        own = parameters.indices(_OF_DETECTOR + _OF_DECAY)
        widths = parameters.widths[own]
        covariance = found.covariance[np.ix_(own, own)] / np.outer(widths, widths)
        pulls = (found.at - parameters.centre)[own] / widths
        return cls(topology, pulls, covariance, _scales(sample))

    def likeness(self, sample: JetSample) -> float:
        """From 0 to 1: how much of what was learnt holds for events with these momenta."""
        distance = np.linalg.norm(_scales(sample) - self.scales) / _UNLIKE
        return float(_MOST_LIKENESS * np.exp(-(distance**2) / 2))

    def applied_to(self, model: JetModel, sample: JetSample) -> JetModel:
        """The data's pulls and the simulation's are taken to be correlated by their likeness."""
        parameters, likeness = model.parameters, self.likeness(sample)
        names = _OF_DETECTOR + _OF_DECAY * (model.decay.topology is self.topology)
        own = parameters.indices(names)
        widths, count = parameters.widths[own], len(own)
        centre = parameters.centre[own] + likeness * self.pulls[:count] * widths
        covariance = likeness**2 * self.covariance[:count, :count]
        covariance += (1 - likeness**2) * np.eye(count)
        covariance *= np.outer(widths, widths)
        return replace(model, parameters=parameters.constrained(names, centre, covariance))


def _scales(sample: JetSample) -> Floats:
    """ln of the median pT of the hardest jet and each lepton, which set the detector's effects."""
    data = sample.data
    leptons = np.sort(transverse_momentum(data.leptons), axis=1)
    return np.log([np.median(data.jet_pt[data.rank == 0]), *np.median(leptons, axis=0)])

"""The decay's own jet in the histogram: its true size, the response, and their slopes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import softmax

from voroedge.core.array_types import Bools, Floats
from voroedge.kinematics.topologies.base import Topology
from voroedge.questions.masses.event_fit.jet_bins import CLASSES, JetBins
from voroedge.questions.masses.event_fit.ll_nodes import LlNodes
from voroedge.questions.masses.event_fit.response import Response
from voroedge.questions.masses.event_fit.true_jets import ACCEPTANCE, TRUE_SIZES, TrueJets
from voroedge.stats.parameters import Parameters, Values

RESPONSE = ["response_peak", "response_offset", "jet_resolution", "response_tails", "tail_lengths"]
_STEP = 1e-3  # The nodes are in single precision.


@dataclass(frozen=True)
class Decay:
    """on_a_ray: how many nodes. With too few the sum has ripples, which a large sample sees."""

    topology: Topology
    dileptons: LlNodes
    on_a_ray: int


@dataclass(frozen=True)
class QuarkJets:
    """At one point of the parameters."""

    decay: Decay
    bins: JetBins
    parameters: Parameters
    at: Floats

    @cached_property
    def value(self) -> Values:
        return self.parameters.named(self.at)

    @cached_property
    def true(self) -> Floats:
        """(m_ll and imbalance, true size), summing to 1 in each bin of m_ll."""
        return self._radiated(self._jets.shares)

    @cached_property
    def class_shares(self) -> Floats:
        """Of the decays whose jet is in each class. The rest have lost it."""
        return np.asarray(softmax(np.append(self.value["quark_jet_share"], 0))[:-1])

    @cached_property
    def responses(self) -> list[Response]:
        """For each class. `response_peak` is the mean of their cores."""
        value, offsets = self.value, self.bins.size_edges - TRUE_SIZES[:, None]
        centres = value["jet_edge"] + value["response_peak"] + self._offsets
        forms = zip(value["jet_resolution"], value["response_tails"], strict=True)
        return [
            Response(offsets - centre, np.r_[core, tails, value["tail_lengths"]])
            for centre, (core, tails) in zip(centres, forms, strict=True)
        ]

    def true_slopes(self, free: Bools) -> tuple[Floats, Floats]:
        """Of `true` by some variables, and their chain as `Slopes` has it."""
        places, unit, jets = self.parameters.places, np.eye(len(self.at)), self._jets
        rises, chain = [], []
        by_parameter = np.zeros((len(self.at), len(jets.coordinates)))
        for index in self.parameters.indices([*self.decay.topology.coordinate_names, "modelling"]):
            moved = self._apparent(self.parameters.named(self.at + 1e-6 * unit[index]))
            by_parameter[index] = free[index] * (moved - jets.coordinates) / 1e-6
        for place in np.flatnonzero(by_parameter.any(axis=0)):
            moved = jets.coordinates + _STEP * np.eye(len(jets.coordinates))[place]
            other = replace(jets, coordinates=moved, b=self.decay.dileptons.at(moved[0]))
            rises.append((other.shares - jets.shares) / _STEP)
            chain.append(by_parameter[:, place])
        if free[index := places["angular_resolution"]]:
            rises.append(
                (jets.with_resolution(float(self.at[index]) + _STEP) - jets.shares) / _STEP
            )
            chain.append(unit[index])
        if free[own := self.parameters.indices(ACCEPTANCE)].any():
            rises += list(jets.acceptance_slopes())
            chain += list(unit[own])
        slopes = self._radiated(np.reshape(rises, (-1, *jets.shares.shape)).astype(np.float32))
        return slopes, np.reshape(chain, (-1, len(unit))).T

    def response_chain(self, one: int) -> Floats:
        """For that class: of ln(its share), then of the variables of `Response.slopes`."""
        places, chain = self.parameters.places, np.zeros((len(self.at), 7))
        among_seen, own = self.class_shares / self.class_shares.sum(), np.arange(CLASSES) == one
        chain[places["quark_jet_share"], 0] = own - self.class_shares
        chain[self.parameters.indices(["jet_edge", "response_peak"]), 1] = 1
        chain[places["response_offset"], 1] = own - among_seen
        chain[places["quark_jet_share"], 1] = -among_seen * self._offsets
        form = places["jet_resolution"][one], places["response_tails"][one], places["tail_lengths"]
        chain[np.hstack(form), range(2, 7)] = 1
        return chain

    @cached_property
    def _offsets(self) -> Floats:
        offsets = self.value["response_offset"]
        return np.asarray(offsets - np.average(offsets, weights=self.class_shares))

    @cached_property
    def _jets(self) -> TrueJets:
        decay, coordinates = self.decay, self._apparent(self.value)
        b = decay.dileptons.at(coordinates[0])
        return TrueJets(decay.topology, coordinates, b, decay.on_a_ray, self.value)

    def _apparent(self, value: Values) -> Floats:
        """The coordinates that the model's own faults make of the true ones."""
        topology, ratio = self.decay.topology, value["mass_ratio"]
        shift = value["modelling"] * np.tanh(10 * ratio * (1 - ratio))
        true = np.array([value[name] for name in topology.coordinate_names])
        return np.asarray(true + shift * np.array(topology.soft_direction))

    def _radiated(self, true: Floats) -> Floats:
        *several, masses, imbalances, sizes = true.shape
        moved = self.decay.dileptons.origins @ true.reshape(*several, masses, imbalances * sizes)
        return np.asarray(moved.reshape(*several, masses * imbalances, sizes))

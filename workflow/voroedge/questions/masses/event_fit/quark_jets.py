"""The decay's own jet in the histogram: its true size, the response, and their slopes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from voroedge.core.array_types import Bools, Floats
from voroedge.core.derivatives import linearised
from voroedge.questions.masses.event_fit.decay import Decay
from voroedge.questions.masses.event_fit.jet_bins import CLASSES, JetBins
from voroedge.questions.masses.event_fit.response import Response
from voroedge.questions.masses.event_fit.true_jets import ACCEPTANCE, TRUE_SIZES, TrueJets
from voroedge.stats.parameters import Parameters, Values

RESPONSE = ["response_peak", "response_offset", "jet_resolution", "response_tails", "tail_lengths"]
_STEP = 1e-3  # The nodes are in single precision.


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
        own = self.parameters.indices([*self.decay.topology.coordinate_names, "modelling"])
        own = own[free[own]]
        by_parameter = unit[:, own] @ linearised(self._apparent, self.at, by=own)[1]
        moving, shares = np.flatnonzero(by_parameter.any(axis=0)), jets.shares
        rises = list(linearised(jets.moved, jets.coordinates, _STEP, by=moving, value=shares)[1])
        chain = list(by_parameter.T[moving])
        if free[own := places["angular_resolution"].ravel()].any():
            rises += list(linearised(jets.with_resolution, self.at[own], _STEP, value=shares)[1])
            chain += list(unit[own])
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
        return TrueJets(self.decay, self._apparent(self.at), self.value)

    def _apparent(self, at: Floats) -> Floats:
        """The coordinates that the model's own faults make of the true ones."""
        topology, value = self.decay.topology, self.parameters.named(at)
        ratio = value["mass_ratio"]
        shift = value["modelling"] * np.tanh(10 * ratio * (1 - ratio))
        true = np.array([value[name] for name in topology.coordinate_names])
        return np.asarray(true + shift * np.array(topology.soft_direction))

    def _radiated(self, true: Floats) -> Floats:
        *several, masses, imbalances, sizes = true.shape
        moved = self.decay.origins @ true.reshape(*several, masses, imbalances * sizes)
        return np.asarray(moved.reshape(*several, masses * imbalances, sizes))

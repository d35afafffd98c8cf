"""The decay's own jet in the histogram: its true size, the response, and their slopes."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import log_ndtr, ndtr, softmax

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.derivatives import linearised
from voroedge.questions.masses.event_fit.jet_bins import CLASSES, JetBins
from voroedge.questions.masses.event_fit.true_jets import ACCEPTANCE, TRUE_SIZES, Decay, TrueJets
from voroedge.stats.parameters import Parameters, Values

_REACH, _POINTS = 4.5, 241
_OFFSETS = np.sinh(np.linspace(-_REACH, _REACH, _POINTS)) / 10
_RESPONSE_STEP = 1e-4
# Smaller shares are dropped, since their products underflow, which is very slow.
_NEGLIGIBLE = 1e-10
RESPONSE = ["response_peak", "response_offset", "jet_resolution", "response_tails", "tail_lengths"]
_STEP = 1e-3  # The nodes are in single precision.


@dataclass(frozen=True)
class Response:
    """ln(measured / true energy) of a jet: a Gaussian core with a tail on either side.

    offsets: (true size, border of a bin), from the core's centre to that border.
    form: ln of the core's width, ln of the low and the high tail's share over the core's, and
    ln of their two lengths.
    """

    offsets: Floats
    form: Floats

    @cached_property
    def matrix(self) -> Floats:
        """(true size, bin)"""
        matrix = self._binned(_table(*self.form.tolist()))[0]
        return np.asarray(matrix * (matrix > _NEGLIGIBLE))

    def slopes(self) -> Floats:
        """Of `matrix`: by the centre, then by each number of the form."""

        def tables(moved: Floats) -> Floats:
            return _below(moved[:, 1:], _OFFSETS - moved[:, :1])

        rises = linearised(tables, np.r_[0, self.form], _RESPONSE_STEP, vectorised=True)[1]
        slopes = self._binned(rises)
        return np.asarray(slopes * (np.abs(slopes) > _NEGLIGIBLE))

    def _binned(self, tables: Floats) -> Floats:
        lower, beyond = self._places
        below = tables.take(lower, axis=1) + np.diff(tables).take(lower, axis=1) * beyond
        return np.asarray(np.diff(below), np.float32)

    @cached_property
    def _places(self) -> tuple[Ints, Floats]:
        offsets = np.clip(self.offsets, _OFFSETS[0], _OFFSETS[-1])
        places = (np.arcsinh(10 * offsets) / _REACH + 1) * ((_POINTS - 1) / 2)
        lower = np.minimum(places.astype(np.int64), _POINTS - 2)
        return lower, (offsets - _OFFSETS[lower]) / np.diff(_OFFSETS)[lower]


@lru_cache(16)
def _table(*form: float) -> Floats:
    """Kept, since a scan of the jet edge moves the centre alone."""
    return _below(np.array([form]), _OFFSETS)


def _below(forms: Floats, offsets: Floats) -> Floats:
    """(forms, offsets): the chance of a response below each."""
    core, *odds = np.exp(forms.T[:3, :, None])
    chances = ndtr(offsets / core)
    for side, own, length in zip((-1, 1), odds, np.exp(forms.T[3:, :, None]), strict=True):
        steepness, pulls = core / length, side * offsets / core
        tail = np.exp(steepness**2 / 2 - steepness * pulls + log_ndtr(pulls - steepness))
        chances -= side * own / (1 + sum(odds)) * tail
    chances[:, [0, -1]] = 0, 1
    return np.asarray(chances)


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

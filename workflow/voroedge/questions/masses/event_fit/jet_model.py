"""The expected jets in each bin: the decay's own, the signal's other jets, the background's."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.questions.masses.event_fit.jet_bins import (
    IMBALANCE_EDGES,
    LL_EDGES,
    JetBins,
    centres_of,
)
from voroedge.questions.masses.event_fit.quark_jets import QuarkJets
from voroedge.questions.masses.event_fit.true_jets import Decay
from voroedge.stats.parameters import Parameters, Values
from voroedge.stats.poisson import LEAST_EXPECTED, PoissonModel, Slopes


@dataclass(frozen=True, eq=False)
class JetModel(PoissonModel):
    """observed, other, background: histograms. other sums to 1 in each class and bin of m_ll."""

    decay: Decay
    bins: JetBins
    observed: Floats
    other: Floats
    background: Floats
    parameters: Parameters

    @property
    def counts(self) -> Floats:
        return self.observed.ravel()

    @property
    def coordinate_names(self) -> list[str]:
        return self.decay.topology.coordinate_names

    def coordinates(self, at: Floats) -> Floats:
        return at[self.parameters.indices(self.coordinate_names)]

    def with_coordinates(self, at: Floats, coordinates: Floats) -> Floats:
        named = zip(self.coordinate_names, coordinates, strict=True)
        return self.parameters.changed(at, **dict(named))

    def components(self, at: Floats) -> Values:
        return self._last(at.tobytes())[1]

    def expected(self, at: Floats) -> Floats:
        parts = self.components(at)
        return (parts["quark"] + parts["other"] + parts["background"]).ravel()

    def slopes(self, at: Floats, free: Bools) -> Iterator[Slopes]:
        (quark, parts), places = self._last(at.tobytes()), self.parameters.places
        by_decay, decay_chain = quark.true_slopes(free)
        events, unit, size = quark.value["signal_events"], np.eye(len(at)), self.observed[0].size
        by_mass = np.diag(1 / events).astype(np.float32)[..., None, None]
        for one, response in enumerate(quark.responses):
            own, other, background = (parts[name][one] for name in ("quark", "other", "background"))
            yields = (quark.class_shares[one] * events).astype(np.float32)[:, None, None]
            by_response, by_shape = (
                yields * rises.reshape(-1, *own.shape)
                for rises in (quark.true @ response.slopes(), by_decay @ response.matrix)
            )
            terms = self._other_terms[one]
            means = (terms * other).sum(axis=(2, 3), keepdims=True)
            means /= other.sum(axis=(1, 2), keepdims=True) + 1e-30
            # Each block of slopes, with the columns that tie its variables to the parameters.
            blocks = [
                (np.concatenate([own[None], by_response]), quark.response_chain(one)),
                (by_shape, decay_chain),
                (by_mass * (own + other), unit[:, places["signal_events"]]),
                ((terms - means) * other, unit[:, places["other_jet_shape"][one]]),
                (other[None], unit[:, [places["other_jets"][one]]]),
                (background[None], unit[:, [places["background_jets"][one]]]),
            ]
            rows, chain = zip(*blocks, strict=True)
            bins, total = slice(one * size, (one + 1) * size), (own + other + background).ravel()
            yield Slopes(bins, total, np.concatenate(rows).reshape(-1, size), np.hstack(chain))

    def costs_by_jet_edge(self, points: list[Floats], jet_edges: Floats) -> Floats:
        """(points, jet edges), up to a constant. The points must differ in the decay alone."""
        quark, parts = self._last(points[0].tobytes())
        matrices = []
        for jet_edge in jet_edges:
            moved = self._quark_jets(self.parameters.changed(points[0], jet_edge=jet_edge))
            matrices.append([one.matrix for one in moved.responses])
        # (class, measured size, true size, jet edge)
        responses = np.transpose(matrices, (1, 3, 2, 0)).copy()
        true = np.stack([self._quark_jets(at).true for at in points], axis=1)
        rest = parts["other"] + parts["background"] + LEAST_EXPECTED
        rest /= _yields(quark.value, quark.class_shares)
        costs = np.zeros((len(points), len(jet_edges)))
        for one, size in np.ndindex(responses.shape[:2]):
            counts = self.observed[one, ..., size].ravel()
            filled = np.flatnonzero(counts)
            own = true[filled].reshape(-1, true.shape[-1]) @ responses[one, size]
            others = rest[one, ..., size].reshape(-1, 1)[filled]
            logs = np.log(own.reshape(len(filled), costs.size) + others)
            costs -= (counts[filled].astype(np.float32) @ logs).reshape(costs.shape)
        return costs

    def _quark_jets(self, at: Floats) -> QuarkJets:
        return QuarkJets(self.decay, self.bins, self.parameters, at)

    @cached_property
    def _last(self) -> Callable[[bytes], tuple[QuarkJets, Values]]:
        """The minimiser asks for the slopes where it has just asked for the cost."""
        return lru_cache(1)(lambda key: self._evaluated(np.frombuffer(key)))

    def _evaluated(self, at: Floats) -> tuple[QuarkJets, Values]:
        quark = self._quark_jets(at)
        value, measured = quark.value, [quark.true @ one.matrix for one in quark.responses]
        terms = self._other_terms.reshape(*value["other_jet_shape"].shape, -1)
        shape = value["other_jet_shape"][:, None].astype(np.float32) @ terms
        other = self.other * np.exp(shape).reshape(self.bins.shape)
        other /= other.sum(axis=(2, 3), keepdims=True)
        parts = {
            "quark": np.reshape(measured, self.bins.shape) * _yields(value, quark.class_shares),
            "other": other * _yields(value, np.exp(value["other_jets"])),
            "background": self.background * np.exp(value["background_jets"])[:, None, None, None],
        }
        return quark, {name: part.astype(np.float32) for name, part in parts.items()}

    @cached_property
    def _other_terms(self) -> Floats:
        """(class, term, m_ll, imbalance, size): how real jets may differ from mixed ones."""
        ll = (2 * centres_of(LL_EDGES) - 1.3)[:, None, None]
        terms = []
        for shares in self.other:
            size, imbalance = (
                _standardised(values, shares)
                for values in (self.bins.size_centres, centres_of(IMBALANCE_EDGES)[:, None])
            )
            cubic = size**3 / 6 - size / 2
            own = size, size**2 / 2, cubic, size * ll, imbalance, imbalance * size, imbalance * ll
            terms.append(np.broadcast_arrays(*own))
        return np.array(terms, np.float32)


def _yields(value: Values, per_event: Floats) -> Floats:
    return np.outer(per_event, value["signal_events"]).astype(np.float32)[..., None, None]


def _standardised(values: Floats, shares: Floats) -> Floats:
    centred = values - (values * shares).sum() / shares.sum()
    spread = np.sqrt((centred**2 * shares).sum() / shares.sum())
    return np.asarray(np.clip(centred / (spread + 1e-30), -3, 3))

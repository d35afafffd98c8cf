"""The expected jets in each bin: the cascade's own, the signal's other jets, the background's."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.inference.event_fit.jet_bins import IMBALANCE_EDGES, LL_EDGES, JetBins, centres_of
from voroedge.inference.event_fit.right_jets import (
    ACCEPTANCE,
    RESPONSE,
    SHAPE,
    RightJets,
    Values,
    right_shares,
)
from voroedge.inference.poisson_fit import Parameters
from voroedge.inference.shape import Shape

_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class JetModel:
    """observed, wrong, background: histograms. wrong sums to 1 in each class and bin of m_ll."""

    right: RightJets
    observed: Floats
    wrong: Floats
    background: Floats
    parameters: Parameters

    @property
    def bins(self) -> JetBins:
        return self.right.bins

    @property
    def counts(self) -> Floats:
        return self.observed.ravel()

    def shape_at(self, at: Floats) -> Shape:
        return self.right.shape(self.parameters.named(at))

    def components(self, at: Floats) -> Values:
        value, right = self.parameters.named(at), self.right
        return {
            "right": right.measured(right.true(value), right.responses(value))
            * _yields(value, right_shares(value)),
            "wrong": self._tilted(value) * _yields(value, np.exp(value["wrong"])),
            "background": self.background * np.exp(value["background"])[:, None, None, None],
        }

    def expected(self, at: Floats) -> Floats:
        parts = self.components(at)
        return (parts["right"] + parts["wrong"] + parts["background"]).ravel()

    def slopes(self, at: Floats, free: Bools) -> Floats:
        value, places = self.parameters.named(at), self.parameters.places
        slopes, parts = np.zeros((len(at), *self.bins.shape), np.float32), self.components(at)
        self._add_right_slopes(slopes, at, free)
        for index, other in self._nudged(at, free, ["right"]):
            rise = np.log(right_shares(other) / right_shares(value)) / _STEP
            slopes[index] += parts["right"] * rise[:, None, None, None]
        for place, index in enumerate(places["events"]):
            signal = parts["right"][:, place] + parts["wrong"][:, place]
            slopes[index, :, place] = signal / value["events"][place]
        for one, (terms, tilted) in enumerate(zip(self._tilts, self._tilted(value), strict=True)):
            centred = terms - (terms * tilted).sum(axis=(2, 3), keepdims=True)
            slopes[places["tilts"][one], one] = centred * parts["wrong"][one]
            for name in "wrong", "background":
                slopes[places[name][one], one] = parts[name][one]
        return slopes.reshape(len(at), -1)

    def costs_by_total(self, shapes: list[tuple[float, float]], totals: Floats) -> Floats:
        """(shapes, totals), for each (ratio, skew), with all else at the constraints' centres."""
        value, filled = self.parameters.named(self.parameters.centre), self.counts != 0
        parts = self.components(self.parameters.centre)
        rest = (parts["wrong"] + parts["background"]).ravel()[filled] + 1e-9
        yields = np.broadcast_to(_yields(value, right_shares(value)), self.bins.shape).ravel()[
            filled
        ]
        responses = [self.right.responses(value | {"total": total}) for total in totals]
        costs = np.empty((len(shapes), len(totals)))
        for row, (ratio, skew) in enumerate(shapes):
            true = self.right.true(value | {"ratio": np.array(ratio), "skew": np.array(skew)})
            for column, response in enumerate(responses):
                right = yields * self.right.measured(true, response).ravel()[filled]
                costs[row, column] = -self.counts[filled] @ np.log(right + rest)
        return costs

    def _add_right_slopes(self, slopes: Floats, at: Floats, free: Bools) -> None:
        value, right = self.parameters.named(at), self.right
        yields = _yields(value, right_shares(value))
        true, responses = right.true(value), right.responses(value)
        if free[own := self.parameters.indices(ACCEPTANCE)].any():
            for index, rise in zip(own, right.acceptance_slopes(value), strict=True):
                slopes[index] = yields * right.measured(rise, responses)
        for index, other in self._nudged(at, free, [*SHAPE, "blur", "bias"]):
            slopes[index] = yields * right.measured((right.true(other) - true) / _STEP, responses)
        for index, other in self._nudged(at, free, ["total", "right", *RESPONSE]):
            rise = (right.responses(other) - responses) / _STEP
            for one in np.flatnonzero(rise.any(axis=(1, 2))):
                moved = true.reshape(-1, true.shape[-1]) @ rise[one]
                slopes[index, one] += yields[one] * moved.reshape(self.bins.shape[1:])

    def _nudged(self, at: Floats, free: Bools, names: list[str]) -> Iterator[tuple[int, Values]]:
        for index in self.parameters.indices(names):
            if free[index]:
                yield index, self.parameters.named(at + _STEP * (np.arange(len(at)) == index))

    @cached_property
    def _tilts(self) -> Floats:
        """(class, term, m_ll, imbalance, size): how real jets may differ from mixed ones."""
        ll = (2 * centres_of(LL_EDGES) - 1.3)[:, None, None]
        terms = []
        for shares in self.wrong:
            size, imbalance = (
                _standardised(values, shares)
                for values in (self.bins.size_centres, centres_of(IMBALANCE_EDGES)[:, None])
            )
            cubic = size**3 / 6 - size / 2
            own = size, size**2 / 2, cubic, size * ll, imbalance, imbalance * size, imbalance * ll
            terms.append(np.broadcast_arrays(*own))
        return np.array(terms)

    def _tilted(self, value: Values) -> Floats:
        terms = self._tilts.reshape(*value["tilts"].shape, -1)
        bent = self.wrong * np.exp(value["tilts"][:, None] @ terms).reshape(self.bins.shape)
        return np.asarray(bent / bent.sum(axis=(2, 3), keepdims=True))


def _yields(value: Values, per_event: Floats) -> Floats:
    return np.outer(per_event, value["events"])[..., None, None]


def _standardised(values: Floats, shares: Floats) -> Floats:
    centred = values - (values * shares).sum() / shares.sum()
    spread = np.sqrt((centred**2 * shares).sum() / shares.sum())
    return np.asarray(np.clip(centred / spread, -3, 3))

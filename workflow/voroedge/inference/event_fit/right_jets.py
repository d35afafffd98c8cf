"""The cascade's own jet in the histogram: its true size, the response, and their slopes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import softmax

from voroedge.core.array_types import Floats
from voroedge.inference.event_fit.cascade_jets import TRUE_SIZES, CascadeJets
from voroedge.inference.event_fit.jet_bins import JetBins
from voroedge.inference.event_fit.ll_nodes import LlNodes
from voroedge.inference.event_fit.response import below
from voroedge.inference.shape import Shape

SHAPE = ["total", "skew", "ratio"]
ACCEPTANCE = ["isolation", "threshold", "bends"]
RESPONSE = ["scale", "shift", "core", "tails", "reaches"]
Values = dict[str, Floats]

# The usual slope of the likelihood's valley, along which a fault moves the fit most easily.
_SKEW_BY_RATIO = 1.2


@dataclass(frozen=True, eq=False)
class RightJets:
    """It remembers its last results, since most parameters change only a few of them."""

    bins: JetBins
    nodes: LlNodes

    def shape(self, value: Values) -> Shape:
        return Shape(np.log(self.bins.endpoint), *(float(value[name]) for name in SHAPE))

    def true(self, value: Values) -> Floats:
        """(m_ll, imbalance, true size), summing to 1 in each bin of m_ll."""
        return self._radiated(self._unradiated(value))

    def acceptance_slopes(self, value: Values) -> Iterator[Floats]:
        """Of `true`, for each number in ACCEPTANCE."""
        shape, true = self._apparent(value), self._unradiated(value)
        jets, binning = self._jets(shape), self._binning(shape, float(value["blur"]))
        weights = jets.weights(*(value[name] for name in ACCEPTANCE))
        weights /= weights.sum(axis=(1, 2, 3), keepdims=True)
        for slope in jets.log_slopes(value["isolation"], value["threshold"]):
            rise = binning @ jets.on_rays(weights * slope)
            yield self._radiated(rise - true * rise.sum(axis=(1, 2), keepdims=True))

    def responses(self, value: Values) -> Floats:
        """(class, true size, measured size). `scale` is the mean of the classes' cores."""
        shares = right_shares(value)
        shifts = value["scale"] + value["shift"] - shares @ value["shift"] / shares.sum()
        tails = softmax(np.c_[value["tails"], np.zeros(len(shares))], axis=1)[:, :2]
        classes = zip(value["total"] + shifts, np.exp(value["core"]), tails, strict=True)
        reaches = tuple(np.exp(value["reaches"]))
        return np.array(
            [self._response(at, core, tuple(own), reaches) for at, core, own in classes]
        )

    def measured(self, true: Floats, responses: Floats) -> Floats:
        return (true.reshape(-1, len(TRUE_SIZES)) @ responses).reshape(self.bins.shape)

    def _apparent(self, value: Values) -> Shape:
        """The shape that the model's own faults make of the true one, by `bias` in the ratio."""
        shape = self.shape(value)
        bias = float(value["bias"] * np.tanh(10 * shape.ratio * (1 - shape.ratio)))
        return replace(shape, skew=shape.skew - _SKEW_BY_RATIO * bias, ratio=shape.ratio + bias)

    def _unradiated(self, value: Values) -> Floats:
        acceptance = (tuple(value[name]) for name in ACCEPTANCE)
        return self._binned(self._apparent(value), float(value["blur"]), *acceptance)

    def _radiated(self, true: Floats) -> Floats:
        return np.tensordot(self.nodes.origins, true, 1)

    @cached_property
    def _jets(self) -> Callable[[Shape], CascadeJets]:
        return lru_cache(5)(lambda shape: CascadeJets(shape, self.nodes))

    @cached_property
    def _binning(self) -> Callable[[Shape, float], Floats]:
        return lru_cache(6)(lambda shape, blur: self._jets(shape).into_imbalances(blur))

    @cached_property
    def _binned(self) -> Callable[..., Floats]:
        def binned(shape: Shape, blur: float, *acceptance: tuple[float, ...]) -> Floats:
            jets = self._jets(shape)
            sums = self._binning(shape, blur) @ jets.on_rays(
                jets.weights(*map(np.array, acceptance))
            )
            return np.asarray(sums / sums.sum(axis=(1, 2), keepdims=True))

        return lru_cache(6)(binned)

    @cached_property
    def _response(self) -> Callable[..., Floats]:
        offsets = self.bins.size_edges - TRUE_SIZES[:, None]
        return lru_cache(200)(lambda centre, *form: np.diff(below(offsets - centre, *form)))


def right_shares(value: Values) -> Floats:
    """Of the cascades whose jet is in each class. The rest have lost it."""
    return np.asarray(softmax(np.append(value["right"], 0))[:-1])

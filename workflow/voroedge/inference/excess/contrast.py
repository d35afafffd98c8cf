"""The data and their control as one pool, in which each event is a fair bet if there is no signal.

An event of the data counts its weight, and one of the control minus its weight times the ratio
expected of the two. So without a signal the sum is zero on average, in any region.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.stats import qmc

from voroedge.core.array_types import Bools, Floats
from voroedge.core.seeds import stream
from voroedge.inference.background_model import Smooth
from voroedge.inference.excess.events import Events

_MODEL_OVER_DATA = 24
_MODEL_POINTS = 2**12, 2**19
_PAIR_ERRORS = 2.5
_NEIGHBOURS = 64


@dataclass(frozen=True)
class Contrast:
    """views: (1 or 2, n, d), in the unit box. values: (n,), what each event counts.

    others: (n,), what it would count with the opposite sign. is_data: (n,).
    is_normalised: whether the control was scaled to the data, so that the values sum to zero.
    """

    views: Floats
    values: Floats
    others: Floats
    is_data: Bools
    is_normalised: bool

    @property
    def gains(self) -> Floats:
        return np.maximum(self.values, self.others)

    @property
    def losses(self) -> Floats:
        return -np.minimum(self.values, self.others)

    @property
    def chances(self) -> Floats:
        """Of a gain, without signal."""
        return self.losses / (self.gains + self.losses)

    @property
    def smaller_count(self) -> int:
        """Of the data and the control."""
        return int(min(self.is_data.sum(), (~self.is_data).sum()))


def within(views: Floats, weight: Floats, is_data: Bools, ratios: Floats) -> Contrast:
    """Of one sample's two classes. ratios: of data to control at each event, without signal."""
    sides = np.array([weight, -ratios * weight])
    values, others = np.where(is_data, sides, sides[::-1])
    return Contrast(views, values, others, is_data, False)


def against_sample(data: Events, control: Events) -> Contrast:
    if _differ_in_pairs(data, control):
        weights = (one.weight * one.rows for one in (data, control))
        return _pooled(
            one_row_each(data)[None], next(weights), one_row_each(control)[None], next(weights)
        )
    count = max(len(data.views), len(control.views))
    own, other = (one.views[[0, -1][:count]] for one in (data, control))
    return _pooled(own, data.weight, other, control.weight)


def _differ_in_pairs(data: Events, control: Events) -> bool:
    """As when rows were drawn one by one. The nearer of two is no match for a lone row."""
    own, other = data.rows > 1, control.rows > 1
    variance = np.r_[own, other].var() * (1 / len(own) + 1 / len(other))
    return bool((own.mean() - other.mean()) ** 2 > _PAIR_ERRORS**2 * variance)


def one_row_each(data: Events) -> Floats:
    """Chosen blindly. Counted once for each of its event's rows, they are like all the rows."""
    count = len(data.weight)
    return data.views[stream(0, "row").integers(len(data.views), size=count), np.arange(count)]


def against_model(points: Floats, weight: Floats, model: Smooth) -> Contrast:
    """The control is a Sobol sequence, which adds far less noise than the test allows for."""
    size = max(np.clip(_MODEL_OVER_DATA * len(points), *_MODEL_POINTS), 2 * len(points))
    shares = qmc.Sobol(points.shape[1], rng=stream(0, "model")).random_base2(round(np.log2(size)))
    return _pooled(points[None], weight, model.quantiles(shares)[None], np.ones(len(shares)))


def _pooled(own: Floats, weight: Floats, other: Floats, other_weight: Floats) -> Contrast:
    views = np.concatenate([own, other], axis=1)
    values = np.r_[weight, -other_weight * weight.sum() / other_weight.sum()]
    others = np.empty(len(values))
    for side in values > 0, values < 0:
        others[side] = _partners(views[0, side], views[0, ~side], values[~side])
    return Contrast(views, values, others, np.arange(len(values)) < len(weight), True)


def _partners(places: Floats, candidates: Floats, values: Floats) -> Floats:
    """For each place the value of a nearby candidate, drawn in proportion to its size.

    Any distribution with a mean of zero is a mixture of fair bets paired in this way (Pinelis,
    Electronic Journal of Probability 14, 663), whatever the two samples' weights are.
    """
    if np.ptp(values) == 0:
        return np.full(len(places), values[0])
    scale, rng = candidates.std(axis=0) + 1e-12, stream(0, "partners")
    tree, found = KDTree(candidates / scale), []
    for part in np.array_split(places / scale, 1 + len(places) // 20_000):
        near = values[tree.query(part, min(_NEIGHBOURS, len(values)), eps=1)[1]]
        running = np.abs(near).cumsum(axis=1)
        chosen = (running < rng.random((len(part), 1)) * running[:, -1:]).sum(axis=1)
        found.append(near[np.arange(len(part)), chosen])
    return np.concatenate(found)

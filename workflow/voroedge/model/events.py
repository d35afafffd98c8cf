"""Whole events, which are independent of each other as their rows are not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError, some, warn
from voroedge.core.process import without_warnings
from voroedge.core.seeds import stream
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.weights import effective_count

LEAST_POINTS = 50
"""For a density that is fitted or assumed. A control sample needs no least number."""

_LEAST_PAIRED, _MOST_CROWDED = 0.1, 0.01
_MOST_TIED = 0.1


@dataclass(frozen=True)
class EventPoints:
    """The n events in the box, in an order that does not depend on the rows'.

    pairings: (1 or 2, n, d), in the unit box: each event's row nearest the origin, and its
    farthest; or all its `most_rows`. A row is one way to take its objects for the chain's.
    weight: (n,), in units of the largest, `unit_weight`.
    row: (n,), one of each event's in `data`. rows: (n,), how many each has.
    """

    data: Points
    pairings: Floats
    weight: Floats
    row: Ints
    rows: Ints
    unit_weight: float
    is_rounded: bool

    @classmethod
    def of(cls, data: Points, may_cancel: bool = False) -> "EventPoints":
        """may_cancel: whether the weights may sum to 0 or less, as a few simulated ones can."""
        rows = np.flatnonzero(data.inside)
        if not data.weights[rows].any() and (may_cancel or not len(rows)):
            none = np.zeros((1, 0, len(data.axes.names)))
            return cls(data, none, np.zeros(0), rows[:0], rows[:0], 1, False)
        rows = rows[np.lexsort((data.event[rows], data.weights[rows], *data.values[rows].T[::-1]))]
        if data.values.shape[1] == 1:  # An event's rows may agree on it, as on the dilepton mass.
            is_new = (np.diff(data.event[rows]) != 0) | (np.diff(data.values[rows, 0]) != 0)
            rows = rows[np.r_[True, is_new]]
        points = data.box.to_unit_cube(data.values[rows])
        is_first = np.r_[True, np.diff(points, axis=0).any(axis=1)]
        is_rounded = _repeat_by_chance(points, int((~is_first).sum()))
        is_kept = is_first | is_rounded
        warn_left_out(data, int((~is_kept).sum()))
        is_kept &= data.weights[rows] != 0
        rows, points = rows[is_kept], points[is_kept]
        if not (-np.inf if may_cancel else 0) < (total := data.weights[rows].sum()) < np.inf:
            raise InputError(f"{data.source}: the weights in the box sum to {total:g}")

        event = data.event[rows] if points.shape[1] == 1 else _events(data.event[rows], points)
        order = np.lexsort((points.sum(axis=1), event))
        first = np.flatnonzero(np.r_[True, np.diff(event[order]) != 0])
        last = np.r_[first[1:], len(order)] - 1
        ends = order[
            [*(np.minimum(first + k, last) for k in range((data.most_rows or 2) - 1)), last]
        ]
        sizes = np.diff(np.r_[first, len(order)])[np.argsort(ends[0])]
        ends = ends[: sizes.max(), np.argsort(ends[0])]
        weight = data.weights[rows[ends[0]]]
        if (count := effective_count(weight)) < len(weight) / 2:
            cause = f"the weights differ so much that {len(weight):,} events count as {count:,.0f}"
            warn(f"{data.source}: {cause}")
        pairings = _spread(points[ends])
        unit = float(np.abs(weight).max())
        return cls(data, pairings, weight / unit, rows[ends[0]], sizes, unit, is_rounded)

    @classmethod
    def quietly(cls, data: Points) -> "EventPoints":
        """For a variation of events whose warnings have been given."""
        with without_warnings():
            return cls.of(data, may_cancel=True)

    @property
    def points(self) -> Floats:
        """The pairings in the input's units."""
        return self.data.box.from_unit_cube(self.pairings)

    @property
    def counts(self) -> Floats:
        """(n,): the weights as the input has them."""
        return self.weight * self.unit_weight

    @property
    def short_name(self) -> str:
        return some([table.source for table in self.data.tables], 2)

    @property
    def places(self) -> Ints:
        """(n,): of each among the input's events, as `Points.dileptons` has them."""
        return np.unique(self.data.event, return_inverse=True)[1][self.row]

    def reweighted(self) -> Points:
        """Its input, with the weights that these events have."""
        weights = np.zeros(self.data.event.max(initial=0) + 1)
        weights[self.data.event[self.row]] = self.counts
        return replace(self.data, weights=weights[self.data.event])

    def weight_notes(self) -> list[str]:
        mean = self.counts.mean() if len(self.row) else 1
        note = f"numbers of events are sums of weights, whose mean is {mean:.3g}"
        return [note] * (not np.isclose(mean, 1, rtol=0.05))

    def refuse_none(self) -> None:
        """Unless cuts left none of some events, which is a result."""
        if not len(self.row) and (len(self.data.values) or not self.data.has_events):
            cause = "no point lies in the box" if len(self.data.values) else "has no rows"
            raise InputError(f"{self.data.source}: {cause}")

    def refuse_too_few(self) -> None:
        refuse_too_few(self.data, int(self.rows.sum()))
        if (count := len(self.weight)) < (least := LEAST_POINTS // 2):
            cause = f"its rows belong to {count} events; {least} are the least"
            raise InputError(f"{self.data.source}: {cause}")

    def shared_with(self, other: "EventPoints") -> int:
        """How many of its points are also ours, unless chance would do that."""
        own, its = (one.data.values[one.data.inside] for one in (self, other))
        if not (len(own) and len(its)):
            return 0
        if own.shape[1] > 1 and (self.is_rounded or other.is_rounded):
            return 0
        shared = int((KDTree(own).query(its, distance_upper_bound=1e-150)[0] == 0).sum())
        if own.shape[1] == 1:  # A few single numbers agree by chance, and coarse ones all do.
            is_copy = 2 * shared > min(len(own), len(its)) and not _is_coarse(np.r_[own, its])
            return shared * is_copy
        return shared * (not _repeat_by_chance(np.vstack([own, its]), shared))

    def one_row_each(self) -> Floats:
        """Chosen blindly. Counted once for each of its event's rows, they are like all the rows."""
        chosen = stream(0, "row").integers(len(self.pairings), size=len(self.weight))
        return self.pairings[chosen, np.arange(len(chosen))]


def refuse_too_few(loaded: Points, distinct: int) -> None:
    if distinct < LEAST_POINTS:
        cause = f"{distinct} distinct points lie in the box; {LEAST_POINTS} are the least"
        raise InputError(f"{loaded.source}: {cause}")


def warn_left_out(loaded: Points, repeats: int) -> None:
    outside, total = (~loaded.inside).sum(), len(loaded.inside)
    for cause, count in ("lie outside the box", outside), ("repeat another", repeats):
        if count:
            message = f"{loaded.source}: {count} of {total} points {cause} and are left out"
            warn(message)


def _is_coarse(values: Floats) -> bool:
    """Whether many lie one least step apart, as rounded ones do."""
    steps = np.diff(np.unique(values))
    return bool(len(steps) > 1 and np.quantile(steps, _MOST_TIED) < 1.01 * steps.min())


def _repeat_by_chance(points: Floats, repeats: int) -> bool:
    """Whether the values are so coarse that unrelated rows would often be equal too."""
    if not repeats:
        return False
    if points.shape[1] == 1:
        return _is_coarse(points) or repeats < _MOST_TIED * len(points)
    # Without the repeats themselves, so that a sample given twice does not look coarse.
    distinct = np.unique(points, axis=0)
    shuffled = stream(0, "repeats").permuted(distinct, axis=0)
    by_chance = len(distinct) - len(np.unique(shuffled, axis=0))
    return len(distinct) >= LEAST_POINTS and by_chance > min(repeats / 4, len(distinct) / 10)


def _events(stated: Ints, points: Floats) -> Ints:
    """Where no column says so, rows that come in pairs with one equal value are one event's."""
    if len(np.unique(stated)) < len(stated):
        return stated
    for column in points.T:
        _, group, sizes = np.unique(column, return_inverse=True, return_counts=True)
        pairs = np.count_nonzero(sizes == 2)
        if 2 * pairs > _LEAST_PAIRED * len(column) and (sizes > 2).sum() <= _MOST_CROWDED * pairs:
            return np.asarray(group)
    return stated


def _spread(pairings: Floats) -> Floats:
    """Rounded values are spread over their step, since a lattice would pass for structure."""
    pairings = pairings.copy()
    for axis in range(pairings.shape[2]):
        values = np.unique(pairings[0, :, axis])
        if len(values) < (1 - _MOST_TIED) * pairings.shape[1] and len(values) > 1:
            step = np.median(np.diff(values))
            low, high = (np.clip(pairings[..., axis] + side * step / 2, 0, 1) for side in (-1, 1))
            shares = stream(0, "spread", axis, pairings.shape[1]).random(pairings.shape[1])
            pairings[..., axis] = low + shares * (high - low)
    return pairings


def common_pairings(samples: Sequence[EventPoints]) -> Floats:
    """Of all their events, in the first one's box. A lone row is the nearest and the farthest."""
    count, box = max(len(one.pairings) for one in samples), samples[0].data.box
    parts = [
        one.pairings if one.data.box is box else box.to_unit_cube(one.points) for one in samples
    ]
    return np.concatenate([one[np.minimum(range(count), len(one) - 1)] for one in parts], axis=1)


def common_quantities(samples: Sequence[EventPoints], names: Sequence[str]) -> dict[str, Floats]:
    """Of all their events: those that each sample has."""
    columns = {name: [(one.data.column(name), one.row) for one in samples] for name in names}
    return {
        name: np.concatenate([values[row] for values, row in own if values is not None])
        for name, own in columns.items()
        if all(values is not None for values, _ in own)
    }

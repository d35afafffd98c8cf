"""The data less their background, row by row, and where that is clearly positive."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.ranks import ranks_of
from voroedge.core.seeds import stream
from voroedge.model.assumptions import Chosen
from voroedge.model.pairs import Pairs
from voroedge.voronoi.regions import nearest, region_of, region_sums

_MOST_CELLS, _ROWS_IN_A_CELL = 1024, 6
_NEIGHBOURHOODS = 1, 4, 16, 64
_CLEAR_Z = 2.5
_REFITS = 3
_UNCERTAINTIES = 2


@dataclass(frozen=True)
class Excess:
    """points: (n, d), of the data and of all that predicts them. hidden: (m, d), under a mask.

    net: (n,), what each row counts, in units of a usual event of the data. event: (n,), of each.
    shifts: (n, k), by how much each of the background's main uncertainties changes `net`.
    """

    points: Floats
    net: Floats
    event: Ints
    shifts: Floats
    hidden: Floats

    @classmethod
    def counted(cls, points: Floats, net: Floats, event: Ints) -> "Excess":
        return cls(points, net, event, np.zeros((len(net), _UNCERTAINTIES)), points[:0])

    @classmethod
    def of(cls, chosen: Chosen) -> "Excess":
        """The background is fitted outside the excess, or it would leave a deficit round it."""
        background, events = chosen.background, chosen.events
        to_box = events.data.box.from_unit_cube
        points, owner = _rows(background.pairings)
        prediction = background.nominal
        points, is_excess = to_box(points), np.zeros(len(background.role), bool)
        cell, around = _neighbourhoods(points)
        for _ in range(_REFITS):
            found = cls.counted(points, prediction.values[owner] / prediction.gain, owner)
            is_excess = np.bincount(owner, found._is_clear(cell, around)) > 0
            prediction = background.fitted(without=is_excess)
        shifts = background.shifts(prediction, ~is_excess)[owner] / prediction.gain
        shifts = np.pad(shifts, [(0, 0), (0, _UNCERTAINTIES)])
        main = np.linalg.svd(region_sums(cell, shifts.T), full_matrices=False)[2][:_UNCERTAINTIES]
        is_hidden = chosen.masks.hides(Pairs.among(events)) if chosen.masks else cell[:0]
        hidden = to_box(_rows(events.pairings[:, is_hidden])[0])
        net = prediction.values[owner] / prediction.gain
        return cls(points, net, owner, shifts @ main.T, hidden)

    def variances(self, reach: Floats | float = np.inf) -> Floats:
        """(n,), for sums under a Gaussian that wide. An event's rows rise and fall together."""
        rows = np.bincount(self.event)[self.event]
        middles = region_sums(self.event, self.points.T)[self.event] / rows[:, None]
        apart = (self.points - middles) / reach
        together = 1 + (rows - 1) * np.exp(-(apart**2).sum(axis=1))
        # Where the data have fallen short by chance, a large control still shows their variance.
        return np.asarray(together * np.maximum(self.net**2, -self.net / 2))

    @cached_property
    def is_clear(self) -> Bools:
        """(n,): whether the row's neighbourhood holds a clear excess."""
        return self._is_clear(*_neighbourhoods(self.points))

    def _is_clear(self, cell: Ints, around: Ints) -> Bools:
        sums = region_sums(cell, [self.net, self.variances()], len(around))
        net, variance = sums.T[:, around].cumsum(axis=2)
        sizes = np.minimum(_NEIGHBOURHOODS, around.shape[1]) - 1
        z = (net / np.sqrt(variance + 1))[:, sizes].max(axis=1)
        return np.asarray(z >= min(_CLEAR_Z, np.quantile(z, 0.9)))[cell]


def _rows(pairings: Floats) -> tuple[Floats, Ints]:
    """Also the event of each."""
    is_new = np.diff(pairings, axis=0, prepend=np.nan).any(axis=2)
    return pairings[is_new], np.nonzero(is_new)[1]


def _neighbourhoods(points: Floats) -> tuple[Ints, Ints]:
    """Each row's coarse Voronoi cell, and the nearest cells to each. Ranks need no unit."""
    ranks = ranks_of(points)
    count = int(np.clip(len(ranks) // _ROWS_IN_A_CELL, 1, _MOST_CELLS))
    centres = ranks[stream(0, "neighbourhoods").choice(len(ranks), count, replace=False)]
    most = int(np.clip(count // 6, 1, _NEIGHBOURHOODS[-1]))
    return region_of(ranks, centres), nearest(centres, centres, most)

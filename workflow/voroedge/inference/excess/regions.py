"""Where an excess is looked for: groups of Voronoi cells of the pooled events.

They depend on where the events lie, never on which are the data's, so they are made only once.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.stats import rankdata

from voroedge.core.array_types import Floats, Ints, Singles
from voroedge.core.seeds import stream

_MOST_CELLS, _SLABS, _SHELLS = 1024, 96, 12
_EVENTS_IN_A_CELL = 6
_STRETCH = 3
_BODY_SHARES = 0.12, 0.25
# The prior of each kind of region, up to a common factor.
_BALLS, _BODIES, _CORNERS, _SCATTERED, _WINDOWS = 0.25, 0.15, 0.15, 0.09, 0.1
_FAVOURED, _EDGES = 0.3, 0.35


@dataclass(frozen=True)
class Family:
    """Regions of about one size. cell: (n,), of each event. members: (regions, cells), 1 or 0.

    prior: of them together. is_scattered: they tile the space, and several hold an excess.
    ends: (regions,), if a weaker excess fills all the other cells that come before these.
    """

    cell: Ints
    members: Singles
    prior: float
    is_scattered: bool = False
    ends: Ints | None = None
    view: int = 0


def families(views: Floats, count: int, favoured: int | None) -> list[Family]:
    """count: the events of the smaller sample. favoured: the axis of the dilepton mass."""
    return [
        replace(family, view=view)
        for view, points in enumerate(views)
        for family in _of_view(points, count, favoured)
    ]


def _of_view(points: Floats, count: int, favoured: int | None) -> Iterator[Family]:
    def kind(cell: Ints, groups: list[Singles], prior: float) -> list[Family]:
        return [Family(cell, members, prior / len(groups)) for members in groups]

    ranks, slabs = in_ranks(points), int(np.clip(count // 3, 8, _SLABS))
    centres, cell = voronoi_cells(ranks, count)
    yield from kind(cell, list(_balls(centres)), _BALLS)
    yield from kind(cell, list(_bodies(centres)), _BODIES)
    yield from kind(cell, [_corners(centres)], _CORNERS)
    for family in kind(cell, list(_tilings(centres)), _SCATTERED):
        yield replace(family, is_scattered=True)
    for axis, column in enumerate(ranks.T):
        prior = _WINDOWS / ranks.shape[1] + _FAVOURED * (axis == favoured)
        yield from kind((column * slabs).astype(np.int64), _windows(slabs), prior)
    if favoured is None:
        return
    # Windows of the dilepton mass, at large or at small jet-lepton masses. At small ones the
    # background is dense, so a decay's lower dilepton masses add a weaker excess of some size.
    shell = (in_ranks(np.delete(points, favoured, 1).sum(axis=1)) * _SHELLS).astype(np.int64)
    cell = (ranks[:, favoured] * (slabs // 2)).astype(np.int64) * _SHELLS + shell
    below = np.tri(_SHELLS, dtype=np.float32)[[0, 1, 2, 4, 7, -1]]
    windows = _windows(slabs // 2)[-3:]
    yield from kind(cell, [np.kron(one, below[:-1, ::-1]) for one in windows], _EDGES)
    for family in kind(cell, [np.kron(one, below) for one in windows], _EDGES):
        last = family.members.shape[1] - 1 - family.members[:, ::-1].argmax(axis=1)
        yield replace(family, ends=(last // _SHELLS + 1) * _SHELLS)


def in_ranks(points: Floats) -> Floats:
    """From 0 to 1, so that neither an axis's unit nor a long tail matters."""
    return np.asarray((rankdata(points, axis=0) - 0.5) / len(points))


def voronoi_cells(ranks: Floats, count: int) -> tuple[Floats, Ints]:
    """Their centres, and each event's cell. One step of Lloyd's evens their contents out."""
    cells = int(np.clip(2 * count // _EVENTS_IN_A_CELL, 16, _MOST_CELLS))
    centres = ranks[stream(0, "centres").choice(len(ranks), cells, replace=False)]
    _, cell = np.unique(KDTree(centres).query(ranks)[1], return_inverse=True)
    centres = np.column_stack([np.bincount(cell, axis) / np.bincount(cell) for axis in ranks.T])
    return centres, KDTree(centres).query(ranks)[1]


def _balls(centres: Floats) -> Iterator[Singles]:
    """For each size, the cells nearest to many a centre: round, and flattened along each axis."""
    count, dimension = centres.shape
    stretches = np.vstack([np.ones(dimension), 1 + (_STRETCH - 1) * np.eye(dimension)])
    squares = (centres.astype(np.float32)[:, None] - centres.astype(np.float32)) ** 2
    place = np.arange(count)
    scales = (stretches[place % len(stretches)] ** 2).astype(np.float32)
    distances = (squares @ scales[..., None])[..., 0]
    order = np.sort(distances, axis=1)
    for size in 2 ** np.arange(int(np.log2(count))):
        own = slice(int(np.clip(10 * count / size, 1, count)))
        yield (distances[own] <= order[own, size - 1, None]).astype(np.float32)


def _bodies(centres: Floats) -> Iterator[Singles]:
    """Large ellipsoids of any shape and direction."""
    (count, dimension), rng = centres.shape, stream(0, "bodies")
    count = count // 2
    middles = rng.uniform(0.15, 0.85, (count, 1, dimension))
    turns = np.linalg.qr(rng.normal(size=(count, dimension, dimension)))[0]
    stretches = _STRETCH ** rng.random((count, 1, dimension))
    distances = (((centres - middles) @ (turns * stretches)) ** 2).sum(axis=2)
    for limits in np.quantile(distances, _BODY_SHARES, axis=1):
        yield (distances <= limits[:, None]).astype(np.float32)


def _corners(centres: Floats) -> Singles:
    """All that lies below an endpoint on each axis, as a decay's invariant masses do."""
    ends = np.array(list(itertools.product(np.linspace(0.3, 1, 9), repeat=centres.shape[1])))
    members = np.asarray((centres < ends[:, None]).all(axis=2))
    return np.asarray(members[members.any(axis=1) & (members.mean(axis=1) < 0.6)], np.float32)


def _tilings(centres: Floats) -> Iterator[Singles]:
    """The cells themselves, and ever coarser Voronoi cells made of them."""
    count = len(centres)
    while count >= 16:
        coarse = KDTree(centres[:count]).query(centres)[1]
        yield (coarse == np.arange(count)[:, None]).astype(np.float32)
        count //= 3


def _windows(slabs: int) -> list[Singles]:
    """For each doubling of the width, runs of neighbouring slabs, at steps of a fraction of it."""
    place, groups = np.arange(slabs), []
    for least in (2**power for power in range(slabs.bit_length())):
        widths = range(least, min(2 * least, 3 * slabs // 4 + 1), max(least // 4, 1))
        firsts = range(0, slabs, max(least // 16, 1))
        if runs := [(one, one + w) for w in widths for one in firsts if one + w <= slabs]:
            first, last = np.transpose(runs)[..., None]
            groups.append(((first <= place) & (place < last)).astype(np.float32))
    return groups

"""Where an excess is looked for: groups of Voronoi cells of data and background together.

They depend on where the events lie, never on which are the data's, so they are made only once.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints, Singles
from voroedge.core.ranks import in_ranks
from voroedge.core.seeds import stream
from voroedge.voronoi.regions import region_of, relaxed

_MOST_CELLS, _SLABS, _SHELLS = 1024, 96, 12
_EVENTS_IN_A_CELL, _LEAST_CELLS = 6, 16
_STRETCH = 3
_BODY_SHARES = 0.12, 0.25
# Three slabs of a tail halve its events, down to where a tenth of one of the data's is expected.
_SLABS_IN_A_HALVING, _LAST_EXPECTED = 3, 0.1
# Over these many slabs a rising excess gains a step of strength, of which it has four.
_RISES, _RISE_STEPS = (2, 4, 7), 4
_STEPS_WEAKER = 2
_HALVINGS = 4  # Of the events, towards large missing pT.
# The prior of each kind of region, up to a common factor.
_BALLS, _BODIES, _CORNERS, _SCATTERED, _WINDOWS, _WHOLE = 0.25, 0.15, 0.15, 0.09, 0.1, 0.05
_TAILS, _RISING, _LOWER_TAIL = 0.08, 0.08, 0.3
_FAVOURED, _EDGES, _INVISIBLES = 0.3, 0.35, 1.2


@dataclass(frozen=True)
class Family:
    """Regions of one kind. cell: (n,), of each event. members: (regions, cells), 1 or 0.

    prior: of them together. shares: (regions,), how that is divided, if not evenly.
    is_scattered: they tile the space, and several hold an excess.
    weaker: further members, by the number of steps by which their excess is weaker.
    """

    cell: Ints
    members: Singles
    prior: float
    shares: Floats | None = None
    is_scattered: bool = False
    weaker: dict[int, Singles] = field(default_factory=dict)
    pairing: int = 0

    @property
    def layers(self) -> dict[int, Singles]:
        return {0: self.members} | self.weaker

    def steps_weaker(self, regions: Ints) -> Floats:
        """(cells,), if those regions hold an excess. It is infinite outside them."""
        steps = np.full(self.members.shape[1], np.inf)
        for step, members in self.layers.items():
            steps[members[regions].any(axis=0)] = step
        return steps


def families(
    pairings: Floats, is_data: Bools, favoured: int | None, imbalance: Floats | None
) -> list[Family]:
    """favoured: the axis of the dilepton mass. imbalance: of each event's pT, if it is known.

    Of the labels only the totals matter.
    """
    count = smaller_count(is_data)
    everywhere = np.zeros(len(is_data), np.int64)
    found = [Family(everywhere, np.ones((1, 1), np.float32), _WHOLE * len(pairings))]
    if favoured is not None and imbalance is not None and len(is_data) >= _LEAST_CELLS:
        found += _of_invisibles(in_ranks(pairings[0, :, favoured]), in_ranks(imbalance), count)
    for pairing, points in enumerate(pairings):
        ranks = in_ranks(points)
        own = list(_along_axes(ranks, count, int(is_data.sum()), favoured))
        if points.shape[1] > 1 and len(points) >= _LEAST_CELLS:
            own += _of_cells(ranks, count)
            own += [] if favoured is None else _of_decays(points, ranks, count, favoured)
        found += [replace(family, pairing=pairing) for family in own]
    return found


def smaller_count(is_data: Bools) -> int:
    """Of the data and the rest."""
    return int(min(is_data.sum(), (~is_data).sum()))


def _kind(cell: Ints, groups: list[Singles], prior: float) -> list[Family]:
    return [Family(cell, members, prior / len(groups)) for members in groups]


def _slab_count(count: int) -> int:
    return int(np.clip(count // 3, 8, _SLABS))


def _of_cells(ranks: Floats, count: int) -> Iterator[Family]:
    centres, cell = voronoi_cells(ranks, count)
    yield from _kind(cell, list(_balls(centres)), _BALLS)
    yield from _kind(cell, list(_bodies(centres)), _BODIES)
    yield from _kind(cell, [_corners(centres)], _CORNERS)
    for family in _kind(cell, list(_tilings(centres)), _SCATTERED):
        yield replace(family, is_scattered=True)


def _along_axes(ranks: Floats, count: int, seen: int, favoured: int | None) -> Iterator[Family]:
    slabs, dimension = _slab_count(count), ranks.shape[1]
    halvings = np.log2(min(seen / _LAST_EXPECTED, len(ranks)))
    for axis, column in enumerate(ranks.T):
        prior = _WINDOWS / dimension + _FAVOURED * (axis == favoured)
        yield _merged(_kind((column * slabs).astype(np.int64), _windows(slabs), prior))
        for beyond, share in (1 - column, 1 - _LOWER_TAIL), (column, _LOWER_TAIL):
            if halvings > _RISE_STEPS:
                yield from _tails(beyond, int(_SLABS_IN_A_HALVING * halvings), share / dimension)


def _merged(alike: list[Family]) -> Family:
    """Of families with the same cells."""
    shares = [np.full(len(one.members), one.prior / len(one.members)) for one in alike]
    members, prior = np.vstack([one.members for one in alike]), sum(one.prior for one in alike)
    return Family(alike[0].cell, members, prior, np.concatenate(shares) / prior)


def _tails(beyond: Floats, slabs: int, share: float) -> Iterator[Family]:
    """beyond: the share of the events past each. A tail's windows, and excesses rising in it."""
    cell = np.minimum(-_SLABS_IN_A_HALVING * np.log2(beyond), slabs - 1).astype(np.int64)
    place, start = np.arange(slabs), 2 * _SLABS_IN_A_HALVING
    first, last = np.array(
        [
            (one, end)
            for one in range(start, slabs)
            for end in {*range(one + 1, min(one + 2 * start, slabs)), slabs}
        ]
    ).T
    # Every doubling of the width has the same prior, as has a window that is left open.
    shares = np.where(last == slabs, 1, 1 / (last - first + 1))
    members = (first[:, None] <= place) & (place < last[:, None])
    yield Family(cell, members.astype(np.float32), share * _TAILS, shares / shares.sum())
    steps = np.vstack([np.ceil((place[start:, None] - place) / rise) for rise in _RISES])
    weaker = {step: (steps == step).astype(np.float32) for step in range(1, _RISE_STEPS + 1)}
    yield Family(cell, (steps <= 0).astype(np.float32), share * _RISING, weaker=weaker)


def _of_decays(points: Floats, ranks: Floats, count: int, favoured: int) -> Iterator[Family]:
    """Windows of the dilepton mass, at large or at small jet-lepton masses.

    At small ones the background is dense, so a decay's lower dilepton masses add a weaker excess.
    """
    slabs = _slab_count(count) // 2
    shell = (in_ranks(np.delete(points, favoured, 1).sum(axis=1)) * _SHELLS).astype(np.int64)
    cell = (ranks[:, favoured] * slabs).astype(np.int64) * _SHELLS + shell
    below = np.tri(_SHELLS, dtype=np.float32)[[0, 1, 2, 4, 7, -1]]
    windows = _windows(slabs)[-3:]
    yield from _kind(cell, [np.kron(one, below[:-1, ::-1]) for one in windows], _EDGES)
    for family in _kind(cell, [np.kron(one, below) for one in windows], _EDGES):
        size = family.members.shape[1]
        last = size - 1 - family.members[:, ::-1].argmax(axis=1, keepdims=True)
        before = np.arange(size) < (last // _SHELLS + 1) * _SHELLS
        yield replace(family, weaker={_STEPS_WEAKER: before - family.members})


def _of_invisibles(mass: Floats, imbalance: Floats, count: int) -> Iterator[Family]:
    """Windows of the dilepton mass, whose excess rises with the missing pT. Both are ranks."""
    slabs = _slab_count(count) // 2
    # From the top, so that each shell holds as many events as all those before it.
    shell = np.clip(np.ceil(np.log2(1 - imbalance)) + _HALVINGS, 0, _HALVINGS).astype(np.int64)
    shells = np.arange(_HALVINGS + 1)
    cell = (mass * slabs).astype(np.int64) * len(shells) + shell
    steps = np.array([np.ceil((shells - top) / rise) for top in range(3) for rise in (1, 2)])
    steps = np.maximum(steps, 0)
    windows = [*_windows(slabs)[-3:], np.ones((1, slabs), np.float32)]
    for family in _kind(cell, windows, _INVISIBLES):
        layers = {k: np.kron(family.members, steps == k) for k in range(int(steps.max()) + 1)}
        yield replace(family, members=layers.pop(0), weaker=layers)


def voronoi_cells(ranks: Floats, count: int) -> tuple[Floats, Ints]:
    """Their centres, and each event's cell."""
    cells = int(np.clip(2 * count // _EVENTS_IN_A_CELL, _LEAST_CELLS, _MOST_CELLS))
    centres = ranks[stream(0, "centres").choice(len(ranks), min(cells, len(ranks)), replace=False)]
    centres = relaxed(centres, ranks, steps=1)
    return centres, region_of(ranks, centres)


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
    while count >= _LEAST_CELLS:
        coarse = region_of(centres, centres[:count])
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

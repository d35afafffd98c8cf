"""The rows of an event: each way in which its hardest objects may be a chain's particles."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inputs.events.records import BOTTOM, Objects
from voroedge.kinematics.fourvectors import squared_mass
from voroedge.kinematics.signature import KINDS, Signature

_MOST_CANDIDATES = 6  # Of one particle. Beyond them hardly a row is right.
_FLAVORS = {"e": 11, "mu": 13, "b": BOTTOM}


@dataclass(frozen=True)
class Assignments:
    """event: (n,), in rising order, with each event's hardest objects in its first row.

    momenta: (n, particles, 4). enough: for each name in turn, the events that still have its count.
    """

    signature: Signature
    event: Ints
    momenta: Floats
    enough: list[Bools]

    @classmethod
    def of(
        cls, signature: Signature, objects: Mapping[str, Objects], is_open: Bools, spare: int = 0
    ) -> "Assignments":
        """objects: by kind, in the order of their events and then the hardest first.

        spare: so many more of each are tried than two chains would have.
        """
        candidates = {name: _candidates(name, signature, objects) for name in signature.counts}
        firsts, sizes, enough = {}, {}, list[Bools]()
        for name, count in signature.counts.items():
            sizes[name] = np.bincount(candidates[name].event, minlength=len(is_open))
            firsts[name] = np.cumsum(sizes[name]) - sizes[name]
            enough.append(is_open := is_open & (sizes[name] >= count))
        events, ranks = np.flatnonzero(is_open), _ranks(signature, spare)
        at_hand = np.column_stack([sizes[name][events] for name in signature.names])
        row, way = np.nonzero((ranks < at_hand[:, None]).all(axis=2))
        chosen = [
            candidates[name].take(firsts[name][events[row]] + ranks[way, place])
            for place, name in enumerate(signature.names)
        ]
        is_kept = np.ones(len(row), bool)
        for one, other in (map(chosen.__getitem__, pair) for pair in signature.neutral_pairs):
            is_kept &= one.charge * other.charge <= 0
        momenta = np.stack([one.momentum for one in chosen], axis=1)
        return cls(signature, events[row][is_kept], momenta[is_kept], enough)

    @property
    def in_windows(self) -> Bools:
        is_kept = np.ones(len(self.event), bool)
        for one in self.signature.resonances:
            mass = np.sqrt(squared_mass(self.momenta, one.places))
            is_kept &= ~(np.abs(mass - one.mass) > one.window)
        return is_kept

    def rows(self, has_windows: bool = True) -> pd.DataFrame:
        """has_windows: whether to drop those whose z, w or h is far from its mass."""
        is_kept = self.in_windows | (not has_windows)
        return pd.DataFrame(
            {"event": self.event[is_kept]} | self.signature.values(self.momenta[is_kept])
        )


def _candidates(name: str, signature: Signature, objects: Mapping[str, Objects]) -> Objects:
    own = objects[KINDS[name]]
    if name in _FLAVORS:
        return own.take(own.flavor == _FLAVORS[name])
    return own.take(own.flavor != BOTTOM) if name == "j" and "b" in signature.names else own


@cache
def _ranks(signature: Signature, spare: int) -> Ints:
    """(ways, particles): the place of each among its candidates. An event may hold two chains."""

    def ways(name: str, count: int) -> Iterator[dict[int, int]]:
        places = [place for place, one in enumerate(signature.names) if one == name]
        for ranks in permutations(range(min(2 * count + spare, _MOST_CANDIDATES)), count):
            keys = [(signature.labels[one], rank) for one, rank in zip(places, ranks, strict=True)]
            # Those that cannot be told apart come in one order alone.
            if all(
                one < two for k, one in enumerate(keys) for two in keys[k + 1 :] if one[0] == two[0]
            ):
                yield dict(zip(places, ranks, strict=True))

    every = product(*(ways(*one) for one in signature.counts.items()))
    return np.array(
        [[rank for _, rank in sorted(k for one in own for k in one.items())] for own in every]
    )

"""Decay chains as data, and where a generator's record holds one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voroedge.inputs.events.records import GeneratorRecord

QUARKS, LEPTONS, GLUON = (1, 2, 3, 4, 5), (11, 13), 21
_EMITTED = {"quark": QUARKS, "near": LEPTONS, "far": LEPTONS, "lepton": LEPTONS}
_Z = 23


@dataclass(frozen=True)
class Member:
    """codes: the particles that it may be. emits: what it gives off beside the next member."""

    codes: tuple[int, ...]
    emits: tuple[str, ...] = ()


Chain = tuple[Member, ...]
"""Heaviest first."""


def two_body(*codes: tuple[int, ...]) -> Chain:
    """A squark, a neutralino, a slepton and a lighter neutralino."""
    return tuple(map(Member, codes, [("quark",), ("near",), ("far",), ()]))


def three_body(*codes: tuple[int, ...]) -> Chain:
    """A squark and two neutralinos. The leptons may come by way of a Z."""
    return tuple(map(Member, codes, [("quark",), ("lepton", "lepton"), ()]))


def roles(record: GeneratorRecord, chains: Sequence[Chain]) -> dict[int, str]:
    """What each emitted particle is to the first of `chains` that holds it, by its index."""
    codes, daughters = np.abs(record.pid), defaultdict[int, list[int]](list)
    for index in np.flatnonzero((record.mother >= 0) & (codes != _Z)):
        mother = record.mother[index]
        daughters[record.mother[mother] if codes[mother] == _Z else mother].append(int(index))

    def followed(index: int, chain: Chain) -> dict[int, str] | None:
        member, *rest = chain
        if not rest:
            return {}
        left, found = list(daughters[index]), {}
        for role in member.emits:
            if not (fitting := [one for one in left if codes[one] in _EMITTED[role]]):
                return None
            found[fitting[0]] = role
            left.remove(fitting[0])
        if len(left) != 1 or codes[left[0]] not in rest[0].codes:
            return None
        later = followed(left[0], tuple(rest))
        return None if later is None else found | later

    named: dict[int, str] = {}
    for chain in reversed(chains):
        for index in np.flatnonzero(np.isin(codes, chain[0].codes)):
            named |= followed(int(index), chain) or {}
    return named

"""Which of the selected events meet the user's requirements."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.records import BOTTOM, Chunk, Objects
from voroedge.inputs.requirements import LISTS, Requirement
from voroedge.kinematics.fourvectors import (
    delta_r,
    mass_squared,
    pseudorapidity,
    transverse_momentum,
)

UNKNOWN_FLAVOR = "the leptons' flavour is not known; give their pid in a branch map"


def _phi(momentum: Floats) -> Floats:
    return np.arctan2(momentum[..., 1], momentum[..., 0])


def _between(one: Floats, other: Floats) -> Floats:
    """Two azimuths' distance, from 0 to pi."""
    return np.abs((one - other + np.pi) % (2 * np.pi) - np.pi)


def _mass(momentum: Floats) -> Floats:
    return np.sqrt(np.maximum(mass_squared(momentum), 0))


_OF_ONE = {"pt": transverse_momentum, "eta": pseudorapidity, "phi": _phi}
_OF_TWO: dict[str, Callable[[Floats, Floats], Floats]] = {
    "m": lambda one, other: _mass(one + other),
    "pt": lambda one, other: transverse_momentum(one + other),
    "deta": lambda one, other: np.abs(pseudorapidity(one) - pseudorapidity(other)),
    "dphi": lambda one, other: _between(_phi(one), _phi(other)),
    "dr": delta_r,
}


_OF_A_PAIR = {"ll": "lepton", "jj": "jet", "aa": "photon"}


@dataclass(frozen=True)
class Quantities:
    """What a requirement may ask of the selected events, in GeV and radians.

    objects: by kind, the hardest of each event first. Events are numbered among the selected.
    rows: those of all the chunk's events, of which each one's first gives the chain's masses.
    first: the number in its file of the chunk's first event.
    """

    chunk: Chunk
    objects: Mapping[str, Objects]
    rows: pd.DataFrame
    first: int
    selected: Ints

    @classmethod
    def of(
        cls,
        chunk: Chunk,
        objects: Mapping[str, Objects],
        rows: pd.DataFrame,
        first: int,
        selected: Ints,
    ) -> "Quantities":
        own = {kind: one.take(np.isin(one.event, selected)) for kind, one in objects.items()}
        own = {
            k: replace(one, event=np.searchsorted(selected, one.event)) for k, one in own.items()
        }
        return cls(chunk, own, rows, first, selected)

    def meeting(self, requirements: list[Requirement]) -> Iterator[Bools]:
        """After each in turn, which of the events are left."""
        import awkward as ak

        is_left, values_of = np.ones(len(self.selected), bool), cache(self.values)

        def read(name: str) -> Any:
            if "flavor" in name and not self.objects["lepton"].flavor.all():
                raise InputError(UNKNOWN_FLAVOR)
            values = values_of(name)
            # A comparison with NaN would quietly fail.
            is_broken = np.isnan(values) if values.ndim == 1 else ak.any(np.isnan(values), axis=1)
            for event in self.selected[is_left & np.asarray(ak.fill_none(is_broken, False))][:1]:
                raise InputError(f"event {event + self.first}: {name} is NaN")
            return values

        for requirement in requirements:
            if len(self.selected):
                is_left = is_left & np.asarray(requirement.passes(read, fails_at_once=True))
            yield is_left

    def measured(self, quantities: list[Requirement]) -> Iterator[tuple[str, Floats]]:
        """With NaN where an event lacks an object that one names."""
        import awkward as ak

        read = cache(self.values)
        for one in quantities:
            values = ak.values_astype(one.values(read), float) if len(self.selected) else []
            yield one.text, np.asarray(ak.fill_none(values, np.nan), float)

    def values(self, name: str) -> Any:
        """An awkward array, with a list in each event for the objects' own."""
        import awkward as ak

        if kind := LISTS.get(name):
            return ak.unflatten(self._of_each(name, self.objects[kind]), self._counts(kind))
        words = {"mt2": "mt2_ll", "same_flavor": "same_ll"}.get(name, name).split("_")
        if name == "mt":
            return ak.mask(self._mt(), self._counts("lepton") > 0)
        if kind := _OF_A_PAIR.get(words[1] if words[1:] and words[2:] in ([], ["met"]) else ""):
            return ak.mask(self._of_two(words, kind), self._counts(kind) > 1)
        return ak.Array(self._of_events(name))

    def _counts(self, kind: str) -> Ints:
        return np.bincount(self.objects[kind].event, minlength=len(self.selected))

    def _hardest(self, kind: str, rank: int) -> Objects:
        """Of each event. Where it has too few, this is some other object."""
        counts, one = self._counts(kind), np.ones(1, np.int64)
        every = Objects.join([self.objects[kind], Objects(one, np.ones((1, 4)), one, one)])
        return every.take(np.where(counts > rank, np.cumsum(counts) - counts + rank, -1))

    def _missing(self, name: str) -> Floats:
        return np.asarray(getattr(self.chunk.missing, name)[self.selected])

    def _of_events(self, name: str) -> Any:
        jets, count = self.objects["jet"], len(self.selected)
        match name.split("_"):
            case ["met", *phi]:
                return self._missing("phi" if phi else "pt")
            case ["n", "b", "jets"]:
                return np.bincount(jets.event[jets.flavor == BOTTOM], minlength=count)
            case ["n", kinds]:
                return self._counts(kinds[:-1])
            case ["ht"]:
                return np.bincount(jets.event, transverse_momentum(jets.momentum), count)
        first = np.searchsorted(self.rows["event"], self.selected)
        return np.sqrt(self.rows[f"m2{name[1:]}"].to_numpy()[first])

    def _of_two(self, words: list[str], kind: str) -> Any:
        one, other = (self._hardest(kind, rank) for rank in (0, 1))
        if words[0] == "same":
            return one.flavor == other.flavor
        if words[-1] == "met":
            return _between(_phi(one.momentum + other.momentum), self._missing("phi"))
        measure = self._mt2 if words[0] == "mt2" else _OF_TWO[words[0]]
        return measure(one.momentum, other.momentum)

    def _of_each(self, name: str, own: Objects) -> Any:
        match name.split("_"):
            case ["lepton", "flavor"]:
                return own.flavor
            case ["jet", "is", "b"]:
                return own.flavor == BOTTOM
            case ["dphi", _, "met"]:
                return _between(_phi(own.momentum), self._missing("phi")[own.event])
            case [measure, _, kind]:  # To the nearest of that kind.
                counts, least = self._counts(kind)[own.event], np.full(len(own.event), np.inf)
                for rank in range(counts.max(initial=0)):
                    others = self._hardest(kind, rank).momentum[own.event]
                    distances = _OF_TWO[measure](own.momentum, others)
                    least = np.where(counts > rank, np.minimum(least, distances), least)
                return least
        return _OF_ONE[name.partition("_")[2]](own.momentum)

    def _mt(self) -> Floats:
        lepton = self._hardest("lepton", 0).momentum
        across = 1 - np.cos(_phi(lepton) - self._missing("phi"))
        return np.asarray(np.sqrt(2 * transverse_momentum(lepton) * self._missing("pt") * across))

    def _mt2(self, *leptons: Floats) -> Floats:
        """For massless invisible particles."""
        from mt2 import mt2

        first, second = ((_mass(one), *one.T[:2]) for one in leptons)
        size, phi = self._missing("pt"), self._missing("phi")
        return np.asarray(mt2(*first, *second, size * np.cos(phi), size * np.sin(phi), 0.0, 0.0))

"""Whole selected events: a lepton pair with all its jets, and a weight."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inputs.events.records import Objects
from voroedge.kinematics.fourvectors import mass_squared, transverse_momentum


@dataclass(frozen=True)
class Dileptons:
    """leptons: (n, 2, 4). flavors: (n, 2), 0 if unknown. weight: (n,).

    jets: (k, 4), the hardest of each event first. owner: (k,), the event of each.
    """

    leptons: Floats
    flavors: Ints
    weight: Floats
    jets: Floats
    owner: Ints

    @classmethod
    def of(cls, leptons: Objects, jets: Objects, event: Ints, weight: Floats) -> "Dileptons":
        """leptons, jets: as a `Selection` has them. event, weight: of each of its rows."""
        events, first_row = np.unique(event, return_index=True)
        return cls(
            leptons.momentum.reshape(-1, 2, 4),
            leptons.flavor.reshape(-1, 2),
            weight[first_row],
            jets.momentum,
            np.searchsorted(events, jets.event),
        )

    @classmethod
    def join(cls, parts: Sequence["Dileptons"]) -> "Dileptons":
        before = np.cumsum([0, *map(len, parts[:-1])])
        columns = (
            (one.leptons, one.flavors, one.weight, one.jets, one.owner + count)
            for one, count in zip(parts, before, strict=True)
        )
        return cls(*map(np.concatenate, zip(*columns, strict=True)))

    def __len__(self) -> int:
        return len(self.weight)

    @cached_property
    def mass(self) -> Floats:
        """Of the pair, in GeV."""
        return np.sqrt(np.maximum(mass_squared(self.leptons.sum(axis=1)), 1e-6))

    @property
    def is_mixed_flavor(self) -> Bools:
        return np.asarray((self.flavors[:, 0] != self.flavors[:, 1]) & self.flavors.all(axis=1))

    @cached_property
    def jet_pt(self) -> Floats:
        return transverse_momentum(self.jets)

    @cached_property
    def rank(self) -> Ints:
        """Of each jet in its event, from 0."""
        return np.arange(len(self.owner)) - np.searchsorted(self.owner, self.owner)

    @cached_property
    def jet_lepton_squares(self) -> Floats:
        """(k, 2): of each jet with its two leptons. The jet keeps its energy and loses its mass."""
        leptons, jets = self.leptons[self.owner], self.jets[:, None]
        direction = jets[..., :3] / np.linalg.norm(jets[..., :3], axis=-1, keepdims=True)
        along = (leptons[..., :3] * direction).sum(axis=-1)
        return np.asarray(np.maximum(2 * jets[..., 3] * (leptons[..., 3] - along), 1e-6))

    def take(self, which: Bools | Ints) -> "Dileptons":
        """Each event at most once, in the order given."""
        events, place = np.arange(len(self))[which], np.full(len(self), -1)
        place[events] = np.arange(len(events))
        jets = np.flatnonzero(place[self.owner] >= 0)
        jets = jets[np.argsort(place[self.owner[jets]], kind="stable")]
        own = self.leptons[events], self.flavors[events], self.weight[events]
        return Dileptons(*own, self.jets[jets], place[self.owner[jets]])

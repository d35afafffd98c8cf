"""ATLAS's open data, whose events each state their dataset's rate and their scale factors."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inputs.events.records import Generated, Run
from voroedge.inputs.events.root_branches import first_of
from voroedge.inputs.events.root_entries import Entries

_RATE = ("xsec", "xsection"), ("kfac",), ("filteff",)
_SUM = "sum_of_weights", "sumweights"


@dataclass(frozen=True)
class Datasets:
    """Those of one file. rate: the branches whose product is the cross section. total: of the sum.

    rows: the channel number, the cross section and the summed weights of each.
    """

    rate: list[str]
    total: str
    rows: Floats

    @classmethod
    def of(cls, paths: list[str], whole: Iterable[Entries]) -> Self | None:
        """None if the tree has no such branches."""
        rate, total = [first_of(names, paths) for names in _RATE], first_of(_SUM, paths)
        if not (total and first_of(["mcweight"], paths)):
            return None
        own = cls([one for one in rate if one and rate[0]], total, np.zeros((0, 3)))
        channel, rows = first_of(["channelnumber"], paths), [own.rows]
        for entries in whole:
            numbers = entries.first(channel, 0) if channel else np.zeros(len(entries))
            values = np.nan_to_num(np.column_stack([numbers, *own._stated(entries)]))
            rows.append(values[np.diff(values, axis=0, prepend=-1).any(axis=1)])
        return cls(own.rate, total, np.unique(np.vstack(rows), axis=0))

    @property
    def are_stated(self) -> bool:
        """Recorded data have the branches too, filled with 0 or 1."""
        sums = self.rows[:, 2]
        return bool(len(sums) and (sums > 0).all() and (sums != 1).all())

    @property
    def are_joined(self) -> bool:
        return self.are_stated and len(self.rows) > 1

    def run(self) -> Run | None:
        if not (self.are_stated and (self.rows[:, 1] > 0).all()):
            return None
        channel = 0 if self.are_joined else self.rows[0, 0]
        identity = f"channel {channel:.0f}" if channel else self._name
        return Run(self.rows[:, 1].sum(), 0, identity=identity, origin=" * ".join(self.rate))

    def generated(self, entries: int) -> Generated:
        if not self.are_joined:
            return Generated(self.rows[0, 2], entries, self.total, self._name)
        origin = f"the {self.total} of {len(self.rows)} datasets, as pb"
        return Generated(self.rows[:, 1].sum(), entries, origin, self._name)

    def weights(self, entries: Entries) -> Floats:
        """Those of joined datasets are in pb, since they have no other unit in common."""
        return entries.weights() * (np.divide(*self._stated(entries)) if self.are_joined else 1)

    @property
    def _name(self) -> str:
        return str(self.rows.tolist())

    def _stated(self, entries: Entries) -> tuple[Floats, Floats]:
        parts = [entries.first(one, 0) for one in self.rate] or [np.zeros(len(entries))]
        return np.prod(parts, axis=0), entries.first(self.total, 0)

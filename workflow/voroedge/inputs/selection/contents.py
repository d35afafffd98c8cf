"""What a file's first events hold, which tells two processes of like cross sections apart."""

from dataclasses import dataclass, field

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.inputs.events.records import FIRST_EVENTS, Chunk, GeneratorRecord

_LIGHT_PARTONS = (1, 2, 3, 4, 21)
# Among some twenty traits, two runs of one process differ by this much once in 100,000 times.
_TELLING_ERRORS = 5
# For so few events, only a trait that all of one file have and none of the other can tell.
_LEAST_EVENTS = 12


@dataclass(frozen=True)
class Content:
    """sums: for each trait, such as the number of positrons, its sum and that of its square."""

    events: int = 0
    is_record: bool = False
    sums: dict[str, list[float]] = field(default_factory=dict)

    @classmethod
    def of(cls, chunk: Chunk, is_counted: Bools) -> "Content":
        # Those that a matching has rejected keep their place, with no weight and no particles.
        is_first = (is_counted & (chunk.weight != 0))[:FIRST_EVENTS]
        traits = {name: one[is_first] for name, one in _traits(chunk, len(is_first)).items()}
        sums = {name: [float(one.sum()), float(one @ one)] for name, one in traits.items()}
        return cls(int(is_first.sum()), isinstance(chunk, GeneratorRecord), sums)

    def __add__(self, later: "Content") -> "Content":
        names = self.sums | later.sums
        sums = {name: (self._sums(name) + later._sums(name)).tolist() for name in names}
        return Content(self.events + later.events, self.is_record or later.is_record, sums)

    def differs_from(self, other: "Content") -> bool:
        """Beyond what chance can do. Partons cannot be held against leptons and jets."""
        count = self.events + other.events
        if self.is_record != other.is_record or not (self.events and other.events):
            return False
        for name in self.sums | other.sums:
            one, two = self._sums(name), other._sums(name)
            mean, square = (one + two) / count
            if (variance := square - mean**2) < 1e-9:
                continue
            gap = one[0] / self.events - two[0] / other.events
            # This is at most `count`, which it reaches where the files have no value in common.
            squared_errors = gap**2 / variance * self.events * other.events / count
            if squared_errors > min(_TELLING_ERRORS**2, max(0.999 * count, _LEAST_EVENTS - 0.5)):
                return True
        return False

    def _sums(self, name: str) -> Floats:
        return np.array(self.sums.get(name, [0, 0]), float)


def _traits(chunk: Chunk, count: int) -> dict[str, Floats]:
    if isinstance(chunk, GeneratorRecord):
        event, momentum = chunk.event, chunk.momentum * (chunk.status == 1)[:, None]
        code = np.where(np.isin(np.abs(chunk.pid), _LIGHT_PARTONS), 0, chunk.pid)
    else:
        leptons, jets = chunk.leptons, chunk.jets
        event, momentum = np.r_[leptons.event, jets.event], np.r_[leptons.momentum, jets.momentum]
        code = np.r_[-leptons.charge * np.maximum(leptons.flavor, 1), np.zeros_like(jets.event)]
    is_first = event < count
    event, code, momentum = event[is_first], code[is_first], momentum[is_first]
    traits = {
        str(one): 1.0 * np.bincount(event[code == one], minlength=count) for one in np.unique(code)
    }
    pt = np.nan_to_num(np.hypot(momentum[:, 0], momentum[:, 1]), posinf=0)
    return traits | {"pT": np.log1p(np.bincount(event, pt, count))}

"""What readers return: a chunk of events as flat arrays."""

from dataclasses import dataclass, field, replace

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints

NO_MOTHER = -1


@dataclass(frozen=True)
class Run:
    """What a file says of its cross section, in pb.

    strategy: the size of Les Houches's IDWTUP. identity: the name of its process, if it has one.
    """

    cross_section: float
    error: float
    strategy: int = 3
    processes: int = 1
    identity: str | None = None


@dataclass(frozen=True)
class Verdicts:
    """By the text of each cut on branches: which events pass, or how many objects of how many."""

    of_events: dict[str, Bools] = field(default_factory=dict)
    of_objects: dict[str, Ints] = field(default_factory=dict)


def is_visible(pid: Ints) -> Bools:
    """All but neutrinos, and the stable particles of new physics."""
    code = np.abs(pid)
    is_new = (
        ((code > 16) & (code < 21))
        | ((code > 37) & (code < 100))
        | ((code >= 10**6) & (code < 9 * 10**6))
    )
    return np.asarray(
        ~(np.isin(code, (12, 14, 16)) | is_new | ((code >= 9_900_000) & (code < 10**9)))
    )


def missing_momentum(event: Ints, visible: Floats, events: int) -> Floats:
    return np.asarray(np.hypot(*(np.bincount(event, visible[:, axis], events) for axis in (0, 1))))


@dataclass(frozen=True)
class GeneratorRecord:
    """The particles of consecutive events, in order, with Les Houches codes.

    event, pid, status, mother: (k,). Events count from 0; `mother` indexes these arrays.
    momentum: (k, 4) as (px, py, pz, E) in GeV. weight: one for each event.
    progress: the share of the file that has been read.
    """

    event: Ints
    pid: Ints
    status: Ints
    mother: Ints
    momentum: Floats
    weight: Floats
    progress: float
    run: Run | None = None
    verdicts: Verdicts = field(default_factory=Verdicts)

    @property
    def missing(self) -> Floats:
        seen = (self.status == 1) & is_visible(self.pid)
        return missing_momentum(self.event[seen], self.momentum[seen], len(self.weight))


def link_mothers(sizes: Ints, position: Ints) -> tuple[Ints, Ints]:
    """`event` and `mother`, from the events' sizes and each mother's place in its event, from 0."""
    event = np.repeat(np.arange(len(sizes)), sizes)
    present = (position >= 0) & (position < sizes[event])
    return event, np.where(present, (np.cumsum(sizes) - sizes)[event] + position, NO_MOTHER)


@dataclass(frozen=True)
class Objects:
    """Leptons or jets of a chunk: event (k,), momentum (k, 4) and the sign of the charge (k,).

    flavor (k,): the particle code without its sign; 5 for a tagged jet, and 0 if unknown.
    """

    event: Ints
    momentum: Floats
    charge: Ints
    flavor: Ints

    @classmethod
    def empty(cls) -> "Objects":
        none = np.zeros(0, np.int64)
        return cls(none, np.zeros((0, 4)), none, none)

    @classmethod
    def join(cls, parts: list["Objects"]) -> "Objects":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def take(self, which: Ints | Bools) -> "Objects":
        return Objects(*(values[which] for values in vars(self).values()))

    def after(self, events: int) -> "Objects":
        """With the events counted on from that many earlier ones."""
        return replace(self, event=self.event + events)


@dataclass(frozen=True)
class Reconstructed:
    """Detector-level objects of consecutive events, in any order.

    b_tag: the cut that gave jets their flavor, in words. missing: each event's missing pT.
    The rest is as for a GeneratorRecord.
    """

    leptons: Objects
    jets: Objects
    weight: Floats
    progress: float
    b_tag: str | None
    missing: Floats | None = None
    run: Run | None = None
    verdicts: Verdicts = field(default_factory=Verdicts)

    @classmethod
    def empty(cls) -> "Reconstructed":
        return cls(Objects.empty(), Objects.empty(), np.zeros(0), 1, None, np.zeros(0))


Chunk = GeneratorRecord | Reconstructed

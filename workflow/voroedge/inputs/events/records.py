"""What readers return: a chunk of events as flat arrays."""

from dataclasses import dataclass, field, replace

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.kinematics.fourvectors import transverse_momentum
from voroedge.kinematics.signature import OBJECTS

NO_MOTHER = -1

BOTTOM, TAU, PHOTON = 5, 15, 22
_ELEMENTARY = (1, 2, 3, 4, 5, 6, 11, 13, 15, 21, 22, 23, 24, 25)

FIRST_EVENTS = 1000
"""Of a file: so many are looked at to tell its process from another."""


@dataclass(frozen=True)
class Run:
    """What a file says of its cross section, in pb.

    strategy: the size of Les Houches's IDWTUP. identity: the name of its process, if it has one.
    origin: where the value stands, in words. doubt: why it is not the events' own, if it is not.
    trials: how many draws gave the events so far, where the rate is the weights' sum over that.
    is_given: whether the user has stated it. kept_share: by the generator's filter.
    """

    cross_section: float
    error: float
    strategy: int = 3
    processes: int = 1
    identity: str | None = None
    origin: str = ""
    doubt: str = ""
    trials: float = 0
    is_given: bool = False
    kept_share: float = 1


@dataclass(frozen=True)
class Generated:
    """The generator's summed weights before any skim, as a file states them.

    entries: how many events the file itself holds. origin: where the sum stands, in words.
    dataset: its name, if the sum is that of a whole dataset, whose other files repeat it.
    """

    weights: float
    entries: int
    origin: str
    dataset: str | None = None


@dataclass(frozen=True)
class Bookkeeping:
    """What a chunk's rate depends on, beside its weights and its cross section.

    doubt: why its weights cannot be normalised, with the remedy.
    lacking: the mass points that were asked of a scan which has only others.
    factors: each event's scale factors, by their expressions. is_other_point: of a scan.
    numbers: a hash of each event's run, block and event number.
    keys: a hash that tells each event from all others, if the reader knows one.
    is_recorded: whether it is known to be from collisions, and so has unique numbers.
    """

    is_simulated: bool = True
    is_recorded: bool = False
    generated: Generated | None = None
    doubt: str = ""
    lacking: tuple[str, ...] = ()
    factors: dict[str, Floats] = field(default_factory=dict)
    is_other_point: Bools | None = None
    numbers: Ints | None = None
    keys: Ints | None = None

    def of_file(self) -> "Bookkeeping":
        """Without the arrays."""
        return replace(self, factors={}, is_other_point=None, numbers=None, keys=None)


@dataclass(frozen=True)
class Verdicts:
    """By the text of each cut on branches: which events pass, or how many objects of how many.

    stored: the `kind_counts` before those cuts.
    """

    of_events: dict[str, Bools] = field(default_factory=dict)
    of_objects: dict[str, Ints] = field(default_factory=dict)
    stored: Ints | None = None


def kind_counts(lepton_flavors: Ints, jets: int) -> Ints:
    """Of electrons, muons, leptons of unknown flavour, and jets."""
    return np.array([*(np.count_nonzero(lepton_flavors == one) for one in (11, 13, 0)), jets])


def is_hadron(pid: Ints) -> Bools:
    """Such a code names two quarks at least. FeynRules's 9000001 and onwards name none."""
    code = np.abs(pid)
    is_ordinary = (code < 10**6) | ((code >= 9 * 10**6) & (code < 9_900_000))
    return np.asarray(is_ordinary & _are_quarks(code, 10, 100) & (code // 1000 % 10 <= BOTTOM))


def _are_quarks(code: Ints, *places: int) -> Bools:
    """Whether those digits name quarks that hadronise."""
    digits = np.array([code // place % 10 for place in places])
    return np.asarray(((digits > 0) & (digits <= BOTTOM)).all(axis=0))


def is_visible(pid: Ints) -> Bools:
    """All but neutrinos, and the stable particles of new physics."""
    code = np.abs(pid)
    is_diquark, is_nucleus = (code < 10**4) & _are_quarks(code, 100, 1000), code >= 10**9
    return np.asarray(np.isin(code, _ELEMENTARY) | is_hadron(code) | is_diquark | is_nucleus)


@dataclass(frozen=True)
class Missing:
    """Each event's missing transverse momentum. A tree's `phi` is read only where it is needed."""

    pt: Floats
    phi: Floats | None

    @classmethod
    def of(cls, px: Floats, py: Floats) -> "Missing":
        return cls(np.hypot(px, py), np.arctan2(py, px))

    @classmethod
    def against(cls, event: Ints, visible: Floats, events: int) -> "Missing":
        return cls.of(*(-1.0 * np.bincount(event, visible[:, axis], events) for axis in (0, 1)))


@dataclass(frozen=True)
class GeneratorRecord:
    """The particles of consecutive events, in order, with Les Houches codes.

    event, pid, status, mother: (k,). Events count from 0; `mother` indexes these arrays.
    momentum: (k, 4) as (px, py, pz, E) in GeV. weight: the generator's, for each event.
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
    bookkeeping: Bookkeeping = field(default_factory=Bookkeeping)

    @property
    def missing(self) -> Missing:
        seen = (self.status == 1) & is_visible(self.pid)
        return Missing.against(self.event[seen], self.momentum[seen], len(self.weight))


def link_mothers(sizes: Ints, position: Ints) -> tuple[Ints, Ints]:
    """`event` and `mother`, from the events' sizes and each mother's place in its event, from 0."""
    event = np.repeat(np.arange(len(sizes)), sizes)
    present = (position >= 0) & (position < sizes[event])
    return event, np.where(present, (np.cumsum(sizes) - sizes)[event] + position, NO_MOTHER)


@dataclass(frozen=True)
class Objects:
    """Those of one kind in a chunk: event (k,), momentum (k, 4) and the sign of the charge (k,).

    flavor (k,): the particle code without its sign; 5 for a tagged jet, and 0 if unknown.
    """

    event: Ints
    momentum: Floats
    charge: Ints
    flavor: Ints

    @classmethod
    def of_particles(cls, event: Ints, momentum: Floats, pid: Ints) -> "Objects":
        """The charge is right for leptons."""
        return cls(event, momentum, -np.sign(pid), np.abs(pid))

    @classmethod
    def empty(cls) -> "Objects":
        none = np.zeros(0, np.int64)
        return cls(none, np.zeros((0, 4)), none, none)

    @classmethod
    def join(cls, parts: list["Objects"]) -> "Objects":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def take(self, which: Ints | Bools) -> "Objects":
        return Objects(*(values[which] for values in vars(self).values()))

    def hardest_first(self) -> "Objects":
        """In each event, and the events in their order."""
        return self.take(np.lexsort((-transverse_momentum(self.momentum), self.event)))

    def after(self, events: int) -> "Objects":
        """With the events counted on from that many earlier ones."""
        return replace(self, event=self.event + events)


@dataclass(frozen=True)
class Reconstructed:
    """Detector-level objects of consecutive events, in any order.

    b_tag: the cut that gave jets their flavor, in words.
    photons, taus: if they were asked for. A tau is its visible hadrons, and may be a jet too.
    The rest is as for a GeneratorRecord.
    """

    leptons: Objects
    jets: Objects
    weight: Floats
    progress: float
    b_tag: str | None
    missing: Missing | None = None
    run: Run | None = None
    verdicts: Verdicts = field(default_factory=Verdicts)
    bookkeeping: Bookkeeping = field(default_factory=Bookkeeping)
    photons: Objects | None = None
    taus: Objects | None = None

    @property
    def objects(self) -> dict[str, Objects]:
        """By kind, those that were read."""
        return {kind: own for kind in OBJECTS if (own := getattr(self, f"{kind}s")) is not None}

    @classmethod
    def empty(cls) -> "Reconstructed":
        return cls(Objects.empty(), Objects.empty(), np.zeros(0), 1, None)


Chunk = GeneratorRecord | Reconstructed

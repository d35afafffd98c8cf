"""What the background model knows of each event. A table of masses tells less than the events."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.columns import FLAVOR_COLUMNS
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.tables.table import plain_name
from voroedge.kinematics.fourvectors import pseudorapidity, transverse_momentum
from voroedge.model.events import EventPoints

EE, E_MU, MU_E, MU_MU = CHANNELS = range(4)
"""By the flavours of the harder lepton and of the softer one."""

BALANCE_CLASSES = 4
_MUON, _OF_A_PAIR = 13, r"m2_(l|e|mu){2}"
# In GeV. Of the selected events of `design_z_jets` the classes hold 84%, 15%, 1% and none.
_IMBALANCES = [30, 60, 100]
_ACTIVITY_SHARES = [0.4, 0.6, 0.8]
# In radians. A missing pT this near a leading jet is most likely that jet's error.
_ALIGNED = 0.4


@dataclass(frozen=True)
class Pairs:
    """mass: the leptons', in GeV. pt, eta: (n, 2), the harder lepton's first.

    activity: the sum of the two hardest jets' masses with the leptons, which rises with their pT.
    imbalance: the missing pT, from the leptons and the jets.
    A table has NaN for pt, eta and imbalance.
    """

    mass: Floats
    weight: Floats
    channel: Ints
    pt: Floats
    eta: Floats
    activity: Floats
    imbalance: Floats

    @classmethod
    def of(cls, events: Dileptons) -> "Pairs":
        pt = transverse_momentum(events.leptons)
        order = np.argsort(-pt, axis=1, kind="stable")
        ordered = np.arange(len(events))[:, None], order
        pt, eta = pt[ordered], np.abs(pseudorapidity(events.leptons))[ordered]
        masses = np.sqrt(events.jet_lepton_squares.sum(axis=1)) * (events.rank < 2)
        activity = 1.0 * np.bincount(events.owner, masses, len(events))
        own = events.mass, events.weight, _channels(events.flavors[ordered])
        return cls(*own, pt, eta, activity, _imbalance(events))

    @classmethod
    def among(cls, events: EventPoints) -> "Pairs":
        """With the weights that the input has. The events must not lack their flavours."""
        data = events.data
        if data.has_events:
            return cls.of(data.dileptons.take(events.places))
        place = np.unique(data.event, return_inverse=True)[1]
        squares = sum(_column(events, name) for name in data.signature.columns if name != "m2_ll")
        activity = 1.0 * np.bincount(place, np.sqrt(np.abs(squares)))[place[events.row]]
        unknown = np.full((len(activity), 2), np.nan)
        own = dilepton_masses(events), data.weights[events.row], _channels(data.flavors[events.row])
        return cls(*own, unknown, unknown, activity, unknown[:, 0])

    @classmethod
    def join(cls, parts: Sequence["Pairs"]) -> "Pairs":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def take(self, which: Bools) -> "Pairs":
        return Pairs(*(values[which] for values in vars(self).values()))

    def __len__(self) -> int:
        return len(self.mass)

    @property
    def has_leptons(self) -> bool:
        return not np.isnan(self.pt).any()

    @property
    def is_mixed_flavor(self) -> Bools:
        return np.asarray((self.channel == E_MU) | (self.channel == MU_E))

    @property
    def balance(self) -> Ints:
        """From class 0, most like Drell-Yan. In a table, soft jets stand for a balance of pT."""
        return self.balance_among(self)

    @property
    def is_unbalanced(self) -> Bools:
        """Whether it is known to have more missing pT than Z+jets ever has."""
        return np.asarray(self.imbalance > _IMBALANCES[-1])

    def balance_among(self, reference: "Pairs") -> Ints:
        """By the classes of those events."""
        if reference.has_leptons:
            return np.asarray(np.searchsorted(_IMBALANCES, self.imbalance))
        return self.by_activity(_ACTIVITY_SHARES, reference)

    def by_activity(self, shares: Sequence[float], reference: "Pairs") -> Ints:
        """Classes from 0, which end at those shares of the reference's different-flavour events."""
        is_mixed, activity = reference.is_mixed_flavor, reference.activity
        control = activity[is_mixed] if is_mixed.sum() > 2 * len(shares) else activity
        return np.asarray(np.searchsorted(np.quantile(control, shares), self.activity))


def lack_of_flavors(events: EventPoints) -> str:
    """Why the events give no `Pairs`, or nothing if they do."""
    if not events.data.signature.has_control:
        return "only a chain with the pair `l l` has a control in the different-flavour events"
    needed = *events.data.signature.columns, *FLAVOR_COLUMNS
    if not all(table.find(name) for table in events.data.tables for name in needed):
        return "only event files, and the table of `masses`, have their leptons' flavours"
    if not events.data.flavors[events.row].all():
        return "the leptons' flavours are not known; give their pid in a branch map"
    return ""


def has_mixed_flavors(points: Points) -> bool:
    """In the region, or outside it."""
    outside = (one.is_mixed_flavor.any() for one in points.outside.values())
    return bool(np.ptp(points.flavors, axis=1).any() or any(outside))


def sharp_axis(axes: list[str]) -> int | None:
    """The last that no jet blurs: the mass of two leptons or photons."""
    found = [
        k for k, name in enumerate(axes) if re.fullmatch(r"m2_(l|e|mu|a){2}", plain_name(name))
    ]
    return found[-1] if found else None


def dilepton_masses(events: EventPoints) -> Floats:
    """In GeV; none if the input has no such column."""
    name = next((k for k in events.data.signature.columns if re.fullmatch(_OF_A_PAIR, k)), "m2_ll")
    if not all(table.find(name) for table in events.data.tables):
        return np.zeros(0)
    return np.sqrt(np.fmax(_column(events, name)[events.row], 1e-6))


def _column(events: EventPoints, name: str) -> Floats:
    return np.concatenate(
        [table.coordinates(str(table.find(name))) for table in events.data.tables]
    )


def _channels(flavors: Ints) -> Ints:
    return np.asarray((flavors == _MUON) @ [2, 1])


def _imbalance(events: Dileptons) -> Floats:
    """Along one of the two hardest jets, only the part across that jet counts."""
    count, owner, jets = len(events), events.owner, events.jets
    visible = events.leptons.sum(axis=1)
    x, y = (-visible[:, axis] - np.bincount(owner, jets[:, axis], count) for axis in (0, 1))
    size = np.hypot(x, y)
    along = (x[owner] * jets[:, 0] + y[owner] * jets[:, 1]) / np.maximum(events.jet_pt, 1e-9)
    is_aligned = (events.rank < 2) & (along > np.cos(_ALIGNED) * size[owner])
    across = np.sqrt(np.maximum(size[owner] ** 2 - along**2, 0))
    np.minimum.at(size, owner[is_aligned], across[is_aligned])
    return np.asarray(size)

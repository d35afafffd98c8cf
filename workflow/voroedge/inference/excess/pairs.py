"""What the flavour control knows of each event. A table of masses tells less than the events."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inference.event_fit.dileptons import Dileptons
from voroedge.inference.excess.events import Events
from voroedge.inputs.selection.columns import FOLDED_COLUMNS
from voroedge.kinematics.fourvectors import transverse_momentum


@dataclass(frozen=True)
class Pairs:
    """mass: the leptons', in GeV. flavors: (n, 2). leptons: (n, 2, 4), if they are known.

    hardest, activity: they rise with the hardest jet's pT, and with that of all jets.
    imbalance: the pT of the leptons and the jets together, or 0 if it is not known.
    """

    mass: Floats
    flavors: Ints
    leptons: Floats | None
    hardest: Floats
    activity: Floats
    imbalance: Floats

    @classmethod
    def of(cls, events: Dileptons) -> "Pairs":
        visible = events.leptons.sum(axis=1)
        np.add.at(visible, events.owner, events.jets)
        jets = events.jet_pt[events.rank == 0], 1.0 * np.bincount(events.owner, events.jet_pt)
        return cls(events.mass, events.flavors, events.leptons, *jets, transverse_momentum(visible))

    @classmethod
    def among(cls, events: Events) -> "Pairs":
        data = events.data
        place = np.unique(data.event, return_inverse=True)[1]
        if data.has_events:
            return cls.of(Dileptons.of(data).take(place[events.row]))
        low, high, squared = (
            np.concatenate([table.coordinates(str(table.find(name))) for table in data.tables])
            for name in FOLDED_COLUMNS
        )
        # A jet's masses with the leptons stand in for its pT.
        activity = 1.0 * np.bincount(place, np.sqrt(np.abs(low + high)))[place[events.row]]
        mass = np.sqrt(np.maximum(squared[events.row], 1e-6))
        return cls(mass, data.flavors[events.row], None, activity, activity, np.zeros(len(mass)))

    @property
    def is_mixed_flavor(self) -> Bools:
        return np.asarray(self.flavors[:, 0] != self.flavors[:, 1])

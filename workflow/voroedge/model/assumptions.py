"""What the model says of one region's background, and what is then made of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from voroedge.core.errors import InputError
from voroedge.model.background import CONTROL, SIMULATED_CONTROL, Background
from voroedge.model.by_smooth import SmoothFit
from voroedge.model.doubts import Doubt
from voroedge.model.events import EventPoints, common_quantities
from voroedge.model.flavor_ratio import Stated
from voroedge.model.grid import Entries
from voroedge.model.masks import Masks
from voroedge.model.pairs import Pairs, lack_of_flavors
from voroedge.model.simulation import Simulation


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """background: a model's name, a control sample, or None for the best that the data allow.

    size: in events, of the control sample's background or of a uniform one.
    factor: or else what each event of that sample counts.
    z_veto, flavor: the selection's cuts, the first in GeV. quantities: those that are binned.
    """

    background: str | EventPoints | None = None
    size: Stated | None = None
    factor: Stated | None = None
    simulation: Simulation | None = None
    flavor_ratio: Stated | None = None
    learns_drell_yan: bool = True
    z_veto: float = 0
    flavor: str = "any"
    quantities: Sequence[str] = ()
    seed: int = 0


@dataclass(frozen=True)
class Chosen:
    """The data of a region, and their background.

    ratio: the mean one of the data to the control, and its relative error; None without a control.
    pairs, masks: where the flavours are the control. smooth: any such fit.
    is_by_rows: whether each event counts once for each of its rows.
    """

    events: EventPoints
    background: Background
    simulation: Simulation = field(default_factory=lambda: Simulation([]))
    ratio: Stated | None = None
    pairs: Pairs | None = None
    masks: Masks | None = None
    smooth: SmoothFit | None = None
    is_by_rows: bool = False
    doubts: list[Doubt] = field(default_factory=list)

    def own_entries(self) -> Entries:
        """Of all the events of the `Background`."""
        background, box = self.background, self.events.data.box
        is_control = np.isin(background.role, (CONTROL, SIMULATED_CONTROL))
        points = box.from_unit_cube(background.pairings)
        return Entries(points, background.quantities, ~is_control, is_control)

    def entries(self, events: EventPoints) -> Entries:
        """Of another sample, which is treated as the data are."""
        points, is_open = events.points[[0, -1]], np.ones(len(events.row), bool)
        if len(self.background.pairings) == 1:
            points = events.data.box.from_unit_cube(events.one_row_each()[None])
        is_mixed = ~is_open
        if self.masks and len(events.row):
            cause = lack_of_flavors(events)
            if not cause and events.data.has_events != self.events.data.has_events:
                cause = "it and the data must both be events, or both tables"
            if cause:
                source = events.data.source
                raise InputError(f"{source}: cannot be tested against the flavour control: {cause}")
            pairs = Pairs.among(events)
            is_open, is_mixed = ~self.masks.hides(pairs), pairs.is_mixed_flavor
        rows = events.rows / events.rows.mean() if self.is_by_rows and len(events.row) else 1
        quantities = common_quantities([events], list(self.background.quantities))
        return Entries(
            points, quantities, is_open & ~is_mixed, is_open & is_mixed, rows, events.data.signature
        )


@dataclass(frozen=True)
class Refusal:
    """Why that background leaves nothing to test. notes, facts: as a `Background` has them.

    is_undecided: whether the cause is a `Doubt`'s.
    """

    background: str
    cause: str
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    is_undecided: bool = False

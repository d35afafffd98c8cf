"""Which of the selected events meet the user's requirements."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.reading import Events
from voroedge.inputs.events.records import Objects
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.quantities import Quantities
from voroedge.kinematics.fourvectors import transverse_momentum


def meeting(
    events: Events, selected: Ints, leptons: Objects, jets: Objects, options: InputOptions
) -> Iterator[Bools]:
    """After each requirement in turn, which of the selected events are left.

    leptons, jets: theirs, as a `Selection` has them.
    """
    import awkward as ak

    is_left = np.ones(len(selected), bool)
    quantities = _quantities(events, selected, leptons, jets, options) if len(selected) else None

    def read(name: str) -> Any:
        assert quantities
        if "flavor" in name and not leptons.flavor.all():
            raise InputError("the leptons' flavour is not known; give their pid in a branch map")
        values = quantities.values(name)
        # A comparison with NaN would quietly fail.
        is_broken = np.isnan(values) if values.ndim == 1 else ak.any(np.isnan(values), axis=1)
        for event in selected[is_left & np.asarray(ak.fill_none(is_broken, False))][:1]:
            raise InputError(f"event {event + events.first}: {name} is NaN")
        return values

    for requirement in options.requirements:
        if quantities:
            is_left = is_left & np.asarray(requirement.cut.passes(read, fails_at_once=True))
        yield is_left


def _quantities(
    events: Events, selected: Ints, leptons: Objects, jets: Objects, options: InputOptions
) -> Quantities:
    softer_first = np.diff(transverse_momentum(leptons.momentum).reshape(-1, 2)) > 0
    order = 2 * np.arange(len(selected))[:, None] + np.where(softer_first, [1, 0], [0, 1])
    missing = events.chunk.missing if options.needs_missing else None
    return Quantities(
        leptons.momentum[order],
        leptons.flavor[order],
        replace(jets, event=np.searchsorted(selected, jets.event)),
        missing.pt[selected] if missing else None,
        missing.phi[selected] if missing and missing.phi is not None else None,
    )

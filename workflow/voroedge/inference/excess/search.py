"""From the events and the background that a user asks for to the evidence against it."""

from dataclasses import dataclass, field

import numpy as np

from voroedge.inference.background_model import Smooth
from voroedge.inference.excess import contrast as contrasts
from voroedge.inference.excess.contrast import Contrast
from voroedge.inference.excess.edge_evidence import EdgeEvidence
from voroedge.inference.excess.events import Events
from voroedge.inference.excess.evidence import Evidence
from voroedge.inference.excess.flavors import by_flavor, lack_of_flavors
from voroedge.inference.excess.region_evidence import RegionEvidence
from voroedge.inference.excess.smooth import smooth_background
from voroedge.inputs.points.points import Points
from voroedge.inputs.tables.table import plain_name


@dataclass(frozen=True)
class Search:
    """background: its name. notes: for the message."""

    background: str
    contrast: Contrast
    evidence: Evidence
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Refusal:
    """Why a smooth background cannot describe the data."""

    cause: str
    background: str = "smooth"


def search_of(
    events: Events, background: str | Points | None, seed: int, z_veto: float = 0
) -> Search | Refusal:
    """background: a model's name, "flavor", a sample, or None for the best that the data allow.

    z_veto: how near the Z mass the selection has dropped the same-flavour events, in GeV.
    """
    if background is None:
        background = "smooth" if lack_of_flavors(events) else "flavor"
    if background == "smooth":
        return _against_smooth(events, seed)
    notes: list[str] = []
    if isinstance(background, Points):
        control = Events.of(background)
        events.refuse_shared(control)
        background, contrast = background.source, contrasts.against_sample(events, control)
    elif background == "flavor":
        contrast, notes = by_flavor(events, z_veto)
    else:
        points = contrasts.one_row_each(events)
        contrast = contrasts.against_model(
            points, events.weight * events.rows, Smooth.uniform(points.shape[1])
        )
    names = list(map(plain_name, events.data.axes.names))
    favoured = names.index("m2_ll") if "m2_ll" in names else None
    return Search(background, contrast, RegionEvidence(contrast, favoured), notes)


def _against_smooth(events: Events, seed: int) -> Search | Refusal:
    found = smooth_background(contrasts.one_row_each(events), events.weight, seed)
    if found.objection:
        return Refusal(found.objection)
    count = len(found.points)
    contrast = contrasts.against_model(found.points, np.ones(count), found.model)
    notes = [f"unweighting leaves {count:,} events"] * (count < len(events.weight))
    return Search("smooth", contrast, EdgeEvidence(contrast, found.is_steep, found.relief), notes)

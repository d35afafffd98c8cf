"""From the background that a user asks for, and what the events allow, to its model."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from voroedge.core.errors import InputError, warn
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.by_flavor import by_flavor, has_long_tail
from voroedge.model.by_sample import Size, by_density, by_sample
from voroedge.model.by_smooth import SmoothFit, smooth_fit_to
from voroedge.model.drell_yan import Z_WINDOW
from voroedge.model.events import LEAST_POINTS, EventPoints, Simulation
from voroedge.model.flavor_ratio import Stated
from voroedge.model.masks import Masked
from voroedge.model.model import Background
from voroedge.model.pairs import Pairs, dilepton_masses, lack_of_flavors

# With no e-mu event, more same-flavour ones than this were most likely skimmed. A search that
# had so many of a signal would have no need of a significance.
_MOST_WITHOUT_CONTROL = 500
_MOST_OF_ONE_FLAVOR = 20


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """background: a model's name, a control sample, or None for the best that the data allow.

    size: of the control sample's background, or of a uniform one.
    z_veto, flavor: the selection's cuts, the first in GeV.
    """

    background: str | EventPoints | None = None
    size: Size | None = None
    simulation: Simulation | None = None
    flavor_ratio: Stated | None = None
    z_veto: float = 0
    flavor: str = "any"
    seed: int = 0


@dataclass(frozen=True)
class Chosen:
    """pairs, masked: of its events, where the flavours are its control. smooth: any such fit."""

    background: Background
    pairs: Pairs | None = None
    smooth: SmoothFit | None = None
    masked: Masked | None = None


@dataclass(frozen=True)
class Refusal:
    """Why that background leaves nothing to test. notes, facts: as a `Background` has them."""

    background: str
    cause: str
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)


def background_for(events: EventPoints, assumptions: Assumptions) -> Chosen | Refusal:
    kind, notes = (
        (assumptions.background, [])
        if assumptions.background
        else default_kind(events, assumptions)
    )
    _refuse_misfits(kind, assumptions)
    found: Chosen | Refusal
    if isinstance(kind, EventPoints) or kind == "simulated":
        control = kind if isinstance(kind, EventPoints) else None
        found = Chosen(by_sample(events, control, assumptions.size, assumptions.simulation))
    elif notes and events.rows.sum() < LEAST_POINTS:
        found = Refusal("smooth", "the events are too few for a smooth background")
    else:
        found = {"flavor": _flavor, "uniform": _uniform, "smooth": _smooth}[kind](
            events, assumptions
        )
    if isinstance(found, Refusal):
        return replace(found, notes=found.notes + notes)
    model = found.background
    return replace(found, background=replace(model, notes=model.notes + notes))


def default_kind(events: EventPoints, assumptions: Assumptions) -> tuple[str, list[str]]:
    """Also a note, if events that should have a flavour control have none."""
    if assumptions.flavor_ratio or not (
        lack := lack_of_flavors(events) or _lack_of_control(events, assumptions)
    ):
        return "flavor", []
    kind = "simulated" if assumptions.simulation else "smooth"
    if not events.data.has_events and lack_of_flavors(events):
        return kind, []
    note = f"the different-flavour events cannot serve: {lack}"
    warn(f"{events.data.source}: the background is {kind}, since {note}")
    return kind, [note]


def _refuse_misfits(kind: str | EventPoints, assumptions: Assumptions) -> None:
    if assumptions.flavor_ratio and kind != "flavor":
        raise InputError("flavor_ratio applies only where the background is flavor")
    if assumptions.size and not (isinstance(kind, EventPoints) or kind == "uniform"):
        raise InputError("background_events applies only where the background is a file or uniform")
    if assumptions.simulation and kind in ("uniform", "smooth"):
        raise InputError(f"simulated backgrounds go with flavor, with a file or alone; not {kind}")


def _lack_of_control(events: EventPoints, assumptions: Assumptions) -> str:
    """Whether an empty control is an accident of the input, as opposed to a measurement."""
    if assumptions.flavor != "any":
        return f"--flavor {assumptions.flavor} keeps one kind of pair"
    flavors, failed = events.data.flavors[events.row], events.data.failed
    if (flavors[:, 0] != flavors[:, 1]).any() or (failed and failed.is_mixed_flavor.any()):
        return ""
    mass = dilepton_masses(events)
    mass = mass[np.abs(mass - Z_MASS) > Z_WINDOW]  # A Z has no e-mu twin in any case.
    is_skim = len(mass) > (_MOST_WITHOUT_CONTROL if np.ptp(flavors) else _MOST_OF_ONE_FLAVOR)
    if is_skim or has_long_tail(mass):
        return (
            f"none is among {len(flavors):,} events, as after a skim. If they were recorded, "
            "give --background flavor"
        )
    doubt = "no event has leptons of different flavours. If those were left out, z means nothing"
    warn(f"{events.data.source}: {doubt}")
    return ""


def _flavor(events: EventPoints, assumptions: Assumptions) -> Chosen | Refusal:
    for sample in events, *([assumptions.simulation.events] if assumptions.simulation else []):
        cause = lack_of_flavors(sample)
        if sample.data.has_events != events.data.has_events:
            cause = "the data and the simulation must both be events, or both tables"
        if cause or assumptions.flavor != "any":
            cause = cause or _lack_of_control(events, assumptions)
            raise InputError(f"{sample.data.source}: the background cannot be flavor: {cause}")
    background, pairs, masked = by_flavor(
        events, assumptions.flavor_ratio, assumptions.z_veto, assumptions.simulation
    )
    if not background.is_data.any():
        cause = "no same-flavour event is left to test"
        return Refusal("flavor", cause, background.notes, background.facts)
    return Chosen(background, pairs, masked=masked)


def _uniform(events: EventPoints, assumptions: Assumptions) -> Chosen:
    if not assumptions.size:  # The data give its size, and by default its box too.
        events.refuse_too_few()
    points, weight = events.one_row_each(), events.weight * events.unit_weight
    rows = events.rows / events.rows.mean()
    return Chosen(by_density("uniform", points, weight * rows, np.asarray, assumptions.size))


def _smooth(events: EventPoints, assumptions: Assumptions) -> Chosen | Refusal:
    events.refuse_too_few()
    found = smooth_fit_to(events, assumptions.z_veto, assumptions.seed)
    if isinstance(found, str):
        return Refusal("smooth", f"a smooth background cannot describe these data: {found}")
    count = len(found.points)
    background = by_density("smooth", found.points, np.ones(count), found.quantiles)
    notes = [f"unweighting leaves {count:,} events"] * (count < len(events.weight))
    if found.is_in_ranks:
        notes.append("each axis's own shape is taken from the data, so a step in it goes unseen")
    return Chosen(replace(background, notes=background.notes + notes), smooth=found)

"""From the background that a user asks for, and what the events allow, to its model."""

from dataclasses import replace

import numpy as np

from voroedge.core.errors import InputError, warn
from voroedge.model.assumptions import Assumptions, Chosen, Refusal
from voroedge.model.by_flavor import by_flavor, has_long_tail
from voroedge.model.by_sample import by_density, by_sample
from voroedge.model.by_smooth import smooth_fit_to
from voroedge.model.doubts import NO_BACKGROUND, NO_CONTROL, WHOLE_SIMULATION, Doubt
from voroedge.model.events import LEAST_POINTS, EventPoints
from voroedge.model.pairs import dilepton_masses, has_mixed_flavors, lack_of_flavors


def background_for(
    events: EventPoints, assumptions: Assumptions, is_search: bool = True
) -> Chosen | Refusal:
    """The one function that predicts a background.

    is_search: only that needs an event, and may take a smooth curve, which takes up some signal.
    """
    kind, lack, doubt = assumptions.background, "", ""
    if not kind:
        kind, lack, doubt = default_kind(events, assumptions, is_search)
    _refuse_misfits(kind, assumptions)
    if kind == "smooth" and not is_search:
        raise InputError(
            f"{events.data.source}: a limit needs a background that is known apart from the data. "
            "Keep the different-flavour events, or give --background FILE or --simulated"
        )
    found: Chosen | Refusal
    if isinstance(kind, EventPoints) or kind == "simulation":
        found = by_sample(events, kind if isinstance(kind, EventPoints) else None, assumptions)
    elif kind == "smooth" and (lack or doubt) and events.rows.sum() < LEAST_POINTS:
        found = Refusal("smooth", "the events are too few for a smooth background")
    else:
        found = {"flavor": _flavor, "uniform": _uniform, "smooth": _smooth}[kind](
            events, assumptions
        )
    notes = [f"the different-flavour events cannot serve: {lack}"] * bool(lack)
    for note in notes:
        words = "simulated" if assumptions.simulation else "smooth"
        warn(f"{events.data.source}: the background is {words}, since {note}")
    if isinstance(found, Refusal):
        notes = found.notes + notes
        return replace(found, cause=doubt or found.cause, notes=notes, is_undecided=bool(doubt))
    # A sharp edge stands without any control, and so does the want of an excess over an empty one.
    doubts = [Doubt("no excess" if found.smooth else "any excess", doubt)] * bool(doubt)
    model = replace(found.background, notes=found.background.notes + notes)
    if is_search and not model.is_data.any():
        hidden = [one.cause for one in found.doubts if one.voids == "no excess"]
        cause = next(
            iter(hidden), f"no {'same-flavour ' * model.is_one_sample}event is left to test"
        )
        return Refusal(model.name, cause, model.notes, model.facts, bool(hidden))
    return replace(found, background=model, doubts=doubts + found.doubts)


def default_kind(
    events: EventPoints, assumptions: Assumptions, is_search: bool = True
) -> tuple[str, str, str]:
    """Also why events have no flavour control, and the cause of any `Doubt` about the choice."""
    other = "simulation" if assumptions.simulation else "smooth"
    if assumptions.flavor_ratio:
        return "flavor", "", ""
    if not events.data.signature.has_control:
        if not assumptions.simulation:
            raise InputError(f"{events.data.source}: {NO_BACKGROUND}")
        return other, "", ""
    if lack := lack_of_flavors(events):
        return other, lack * events.data.has_events, ""
    if assumptions.flavor == "opposite" and assumptions.simulation:
        raise InputError(
            f"{events.data.source}: the different-flavour events are the control, and have none "
            "themselves. If --simulated is all of their background, give --background simulation"
        )
    if assumptions.flavor != "any":
        return other, f"--flavor {assumptions.flavor} keeps one kind of pair", ""
    if has_mixed_flavors(events.data) or not len(events.row):
        return "flavor", "", ""
    if has_long_tail(dilepton_masses(events), events.weight):
        return other, NO_CONTROL, WHOLE_SIMULATION * (other == "simulation")
    kind = "smooth" if other == "smooth" and is_search else "flavor"
    return kind, "", NO_CONTROL


def _refuse_misfits(kind: str | EventPoints, assumptions: Assumptions) -> None:
    is_file = isinstance(kind, EventPoints)
    if assumptions.flavor_ratio and kind != "flavor":
        raise InputError("flavor_ratio applies only where the background is flavor")
    if assumptions.size and not (is_file or kind == "uniform"):
        raise InputError("background_events applies only where the background is a file or uniform")
    if assumptions.factor and (assumptions.size or not is_file):
        raise InputError("background_factor applies only to a file, without background_events")
    if assumptions.simulation and kind in ("uniform", "smooth"):
        raise InputError(f"simulated backgrounds go with flavor, with a file or alone; not {kind}")


def _flavor(events: EventPoints, assumptions: Assumptions) -> Chosen:
    for sample in events, *(assumptions.simulation.events if assumptions.simulation else []):
        cause = lack_of_flavors(sample)
        if sample.data.has_events != events.data.has_events:
            cause = "the data and the simulation must both be events, or both tables"
        if assumptions.flavor != "any":
            cause = cause or f"--flavor {assumptions.flavor} keeps one kind of pair"
        if cause:
            raise InputError(f"{sample.data.source}: the background cannot be flavor: {cause}")
    return by_flavor(events, assumptions)


def _uniform(events: EventPoints, assumptions: Assumptions) -> Chosen:
    if not assumptions.size:  # The data give its size, and by default its box too.
        events.refuse_too_few()
    weight = events.counts * events.rows / (events.rows.mean() if len(events.rows) else 1)
    found = by_density("uniform", events.one_row_each(), weight, np.asarray, assumptions.size)
    (ratio,) = found.ratios
    return Chosen(events, found, ratio=(ratio.nominal[0], ratio.errors[0].sum()))


def _smooth(events: EventPoints, assumptions: Assumptions) -> Chosen | Refusal:
    if len(axes := events.data.axes.names) > 3:
        cause = f"a smooth background takes three of {','.join(axes)}; choose them with --columns"
        raise InputError(f"{events.data.source}: {cause}")
    events.refuse_too_few()
    found = smooth_fit_to(events, assumptions.z_veto, assumptions.seed)
    if isinstance(found, str):
        return Refusal("smooth", f"a smooth background cannot describe these data: {found}")
    count = len(found.points)
    background = by_density("smooth", found.points, np.ones(count), found.quantiles)
    notes = [f"unweighting leaves {count:,} events"] * (count < len(events.weight))
    if found.is_in_ranks:
        notes.append("each axis's own shape is taken from the data, so a step in it goes unseen")
    return Chosen(events, replace(background, notes=background.notes + notes), smooth=found)

"""`tag --tagger signal`: test for an excess, choose a box round it, and score its boundary."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from voroedge.commands.setup import computing
from voroedge.core.errors import InputError, warn
from voroedge.inputs.points.load import within
from voroedge.inputs.points.points import Points
from voroedge.model.assumptions import Chosen, Refusal
from voroedge.model.doubts import NEEDS_SIMULATION
from voroedge.model.events import EventPoints
from voroedge.model.model import Model
from voroedge.questions.significance.location import location_of
from voroedge.questions.significance.result import Significance, measured, refused
from voroedge.questions.significance.search import Search
from voroedge.tagging.signal.boundary import FALSE_ALARMS, FALSE_DISCOVERIES, Scores, box_round
from voroedge.tagging.signal.excess import Excess
from voroedge.tagging.signal.frame import frame_of, levels_in
from voroedge.tagging.signal.survey import units_of
from voroedge.tagging.tagged_points import TaggedPoints, cells_of
from voroedge.voronoi.box import Box

_EXPERIMENTS = 399
_STAGES = 4
_ROWS = 3  # Of an event. Set on `design_gluino` and `design_one_lepton`.


@dataclass(frozen=True)
class SignalTags:
    """points: in the box that was chosen. levels: the range of the last axis that an excess fills.

    notes: what a reader has to know, the verdict first.
    """

    points: Points
    tagged: TaggedPoints
    significance: Significance
    levels: tuple[float, float] | None
    notes: list[str]

    def facts(self) -> dict[str, Any]:
        lower, upper = (corner.tolist() for corner in self.points.box.corners)
        ranges = ",".join(f"{low:g}:{high:g}" for low, high in zip(lower, upper, strict=True))
        found = {name: getattr(self.significance, name) for name in ("p_value", "z", "background")}
        parts = [*[f"the box is {ranges}"] * bool(self.levels), *self.notes]
        return found | {"box": (lower, upper), "message": "; ".join(parts)}


def signal_tags(model: Model, region: str, **settings: Any) -> SignalTags:
    """The flavour control needs all dilepton masses, so there a box only limits the tags."""
    if not model.signature.is_usual:
        # An event's heavier rows are wrong ones, whose rim would pass for the boundary.
        lighter = {
            k: replace(one, cuts={**one.cuts, "most_rows": _ROWS})
            for k, one in model.regions.items()
        }
        model = replace(model, regions=lighter, columns=model.columns or model.signature.axes[:3])
    assert model.data
    box, loaded = None, model.loaded(model.data, region)
    if model.box is not None:
        box, is_by_flavor = loaded.points.box, model.regions[region].background in (None, "flavor")
        if is_by_flavor and np.ptp(loaded.points.flavors, axis=1).any():
            model = replace(model, data=replace(model.data, source=loaded.tables), box=None)
    events, chosen = model.selected(region)[0], model.background(region)
    return tag_signal(events, chosen, box=box, progress=model.progress, **settings)


def tag_signal(
    events: EventPoints,
    chosen: Chosen | Refusal,
    *,
    box: Box | None,
    scale: bool = False,
    threshold: float | None = None,
    threads: int = 1,
    progress: bool = False,
) -> SignalTags:
    """box: the user's, if there is one."""
    points = within(events.data, box) if box else events.data
    if not points.inside.any():
        cause = "no point lies in the box" if len(points.values) else "has no rows"
        raise InputError(f"{points.source}: {cause}")
    if len(points.axes.names) < 2:
        raise InputError(f"{points.source}: a boundary needs 2 or 3 columns, not one")
    with computing("tag", _STAGES, progress) as bar:
        test, excess, notes = _tested(events, chosen, threads)
        bar.update(2)
        frame = frame_of(excess, points.box) if excess else points.box
        if excess and not box:
            points = within(points, box_round(excess, frame, points))
        units = points.box.spans if scale else units_of(points.box, frame)
        cells = cells_of(points, units, threads)
        table = cells.features().assign(score=0.0, tagged=False)
        bar.update()
        if excess:
            own = points.values[points.inside], points.weights[points.inside], cells.volumes
            scores = Scores.of(excess, *own, points.box, units)
            table = table.assign(score=scores.score, tagged=scores.tags(threshold))
            if not np.any(table["tagged"]):
                notes.insert(1, "it is too faint or too smooth for any cell to be tagged")
    levels = levels_in(excess, points.box) if excess else None
    return SignalTags(points, TaggedPoints(cells, table, units), test, levels, notes)


def _tested(
    events: EventPoints, chosen: Chosen | Refusal, threads: int
) -> tuple[Significance, Excess | None, list[str]]:
    """The excess, if it is significant."""
    source = events.data.source
    if isinstance(chosen, Refusal):
        warn(f"{source}: nothing is tagged, since {chosen.cause}")
        return refused(events, chosen), None, [f"nothing is tagged: {chosen.cause}", *chosen.notes]
    search = Search.of(chosen)
    tail = search.tail(_EXPERIMENTS, 0, threads)
    test = measured(events, search, tail, location_of(search, events.data), [])
    size, notes = test.message.partition("; ")[0], chosen.background.notes
    # A Z that the chain has may still be dibosons', but its boundary is what the user asks to see.
    if test.undecided == NEEDS_SIMULATION and events.data.signature.has_z_pair:
        warn(f"{source}: the excess has no z, since {test.undecided}")
        return test, Excess.of(chosen), [f"the excess has no z: {test.undecided}", *notes]
    if test.undecided:
        warn(f"{source}: nothing is tagged, since {test.undecided}")
        return test, None, [f"nothing is tagged: {test.undecided}", *notes]
    if tail.log_p > np.log(FALSE_ALARMS):
        return test, None, [f"there is no excess ({size}), so nothing is tagged", *notes]
    if test.like_drell_yan:
        warn(f"{source}: the excess looks like Drell-Yan")
    verdict = (
        f"the excess has {size}, and its tags a false-discovery rate of {FALSE_DISCOVERIES:.0%}"
    )
    return test, Excess.of(chosen), [verdict, *notes]

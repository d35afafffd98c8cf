"""What the picture of `tag` shows, as slices or as a page."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from voroedge.commands.arguments import is_page
from voroedge.core.errors import InputError
from voroedge.inputs.points.points import Points
from voroedge.plots.saving import save_figure
from voroedge.plots.tagged_cells import levels_through, tagged_cells, without_tails
from voroedge.tagging.tagged_points import TaggedPoints
from voroedge.voronoi.box import Box


def save_picture(
    paths: list[Path],
    points: Points,
    tagged: TaggedPoints,
    tagger: str,
    notes: list[str],
    is_whole_box: bool,
    filled: tuple[float, float] | None,
    slices: Sequence[float] | None,
) -> None:
    """filled: the range of the last axis that an excess fills. slices: the user's levels."""
    view, units, names = points.box, tagged.units, points.axes.names
    if slices is not None:
        _check_slices(points, slices)
    if not is_whole_box:
        core = without_tails(points.values / units, Box(view.lower / units, view.upper / units))
        view = Box(core.lower * units, core.upper * units)
    for path in filter(is_page, paths):
        from voroedge.plots.page import Scene, save_page

        score, is_marked = (tagged.table[name].to_numpy() for name in ("score", "tagged"))
        scene = Scene(
            title=f"Voronoi cells of {points.source}",
            text="; ".join([f"{is_marked.sum():,} of {len(score):,} cells are tagged", *notes]),
            points=points.values[points.inside],
            names=names,
            view=view,
            units=units,
            score=score,
            is_marked=is_marked,
            tagger=tagger,
            levels=None if slices is None else sorted(slices),
        )
        save_page(scene, path)
    if not (pictures := [path for path in paths if not is_page(path)]):
        return
    levels = levels_through(*filled, view) if filled and len(names) == 3 else None
    levels = levels if slices is None else np.array(slices, float)
    shown = points.values[points.inside], names, view, units, tagger, notes, levels
    save_figure(lambda: tagged_cells(tagged.cells, tagged.table, *shown), *pictures)


def _check_slices(points: Points, slices: Sequence[float]) -> None:
    if len(points.axes.names) < 3:
        raise InputError(f"{points.source}: has two axes, so there is nothing to slice")
    low, high = (corner[2] for corner in points.box.corners)
    for level in (one for one in slices if not low <= one <= high):
        cause = f"{points.axes.names[2]} runs from {low:g} to {high:g} in the box"
        raise InputError(f"{points.source}: the slice at {level:g} misses it: {cause}")

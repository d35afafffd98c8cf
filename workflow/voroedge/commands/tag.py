"""The `tag` command: each point's cell, its features, and whether it looks like an edge."""

import logging
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from voroedge.commands.keywords import SearchKeywords, with_shared_keywords
from voroedge.commands.setup import Setup, check_count, numbers_in
from voroedge.core.errors import InputError, warn
from voroedge.core.files import FileName
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import column_list
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import Source
from voroedge.tagging.tagged_points import tag_points
from voroedge.tagging.taggers import SIGNAL, TAGGERS

if TYPE_CHECKING:
    from voroedge.model.model import Model

_MOST_SPAN_RATIO = 100
_MOST_SLICES = 9
_BACKGROUND = "background", "background_events", "background_factor", "flavor_ratio", "simulated"
_log = logging.getLogger(__name__)


@with_shared_keywords
def tag(
    source: Source,
    output: FileName | None = None,
    *,
    tagger: str | None = None,
    threshold: float | None = None,
    scale: bool = False,
    slices: Sequence[float] | None = None,
    threads: int = 1,
    **shared: Unpack[SearchKeywords],
) -> pd.DataFrame:
    """Scores each point by how much its Voronoi cell looks like one on a boundary.

    Parameters
    ----------
    source : path, awkward.Array, pandas.DataFrame, a list of those, or array of shape (n, 2 or 3)
        Events or points, in files or in memory.
    box : (lower, upper), optional
        The corners, each with one value for each axis. By default the points' range, or for
        "signal" a box round the excess.
    output : path, optional
        A .csv, .parquet or .root file to write as well.
    tagger : {"rsd", "bins", "multiscale", "blurred", "signal"}
        "signal" tags the boundary of an excess over the background, and the others any edge: "rsd"
        is the paper's, "multiscale" the best on sharp edges, and "blurred" on blurred ones. The
        default is "rsd", but for another chain than the usual one "signal" if it has a background.
    threshold : float, optional
        The score above which a cell is tagged. By default about 1% of a uniform sample's are.
        For "signal" it is 0.4, and the excess must also change significantly there.
    scale : bool
        Whether to give every axis the same span. "signal" otherwise takes the excess's extent.
    background, background_events, background_factor, flavor_ratio, simulated, simulated_error
        For "signal": the background, as for `significance`.
    slices : list of float, optional
        The values of the third axis at which a picture is sliced, nine at most.
    plot : path or list of paths, optional
        The .png, .pdf, .svg or .html files to draw the cells into.
    threads : int
        How many the tessellation may use.

    Returns
    -------
    pandas.DataFrame
        The input's n rows, with the columns of `Cells.features`, a `score`, and `tagged`. For
        "signal", its `attrs` have the "box", the excess's "p_value" and "z", and a "message".

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> points = np.vstack([rng.random((500, 2)), rng.random((3000, 2)) * [0.5, 1]])
    >>> tagged = voroedge.tag(points, tagger="multiscale").query("tagged")
    >>> round(float(tagged["x"].median()), 1)
    0.5
    """
    has_background = any(shared.get(name) is not None for name in _BACKGROUND)
    if tagger is None and InputOptions(chain=shared.get("chain")).signature.is_usual:
        tagger = "rsd"
    _check_settings(tagger or SIGNAL, threshold, slices, has_background)
    check_count("threads", threads, 1)
    setup = Setup.of("tag", locals())
    if tagger in (SIGNAL, None):
        # Only now, since they need scipy.
        from voroedge.commands.model import model_of
        from voroedge.model.pairs import has_mixed_flavors

        model = model_of(setup)
        (region,) = model.regions
        if tagger or has_background or has_mixed_flavors(model.selected(region)[0].data):
            return tag_in(model, region, setup, SIGNAL, threshold, scale, slices, threads)
    return tag_in(None, "", setup, tagger or "rsd", threshold, scale, slices, threads)


def tag_in(
    model: "Model | None",
    region: str,
    setup: Setup,
    tagger: str = SIGNAL,
    threshold: float | None = None,
    scale: bool = False,
    slices: Sequence[float] | None = None,
    threads: int = 1,
) -> pd.DataFrame:
    """model: only the tagger of a signal has one."""
    settings: dict[str, Any] = {"tagger": tagger, "threshold": threshold, "scale": scale}
    settings |= {"threads": threads, "columns": column_list(setup.columns)}
    settings |= {} if slices is None else {"slices": slices}
    facts: dict[str, Any] = {}
    if model:
        from voroedge.commands.tag_signal import signal_tags

        signal = signal_tags(model, region, scale=scale, threshold=threshold, threads=threads)
        points, tagged, notes, levels = signal.points, signal.tagged, signal.notes, signal.levels
        settings["background"], facts = signal.significance.background, signal.facts()
    else:
        points = setup.load(setup.source)
        scale = scale or points.signature.angle in points.axes.names  # It has no unit.
        _warn(points, scale, tagger)
        tagged, levels = tag_points(points, tagger, threshold, scale, threads), None
        notes = ["the cells' densities include the weights"] * ("density" in tagged.table)
    found, axes = tagged.table, ", ".join(points.axes.names)
    line = f"Tagged {found['tagged'].sum():,} of {len(found):,} points in ({axes})"
    _log.info("%s", "; ".join([line, *([facts["message"]] if facts else [])]))
    table = _beside(points.frame, found, points.inside, points.source)
    with setup.writing(table, **settings):
        if setup.plots:
            from voroedge.plots.tagged_cells import tagged_cells, tagged_scene

            is_whole = setup.box is not None or levels is not None
            scene = tagged_scene(points, tagged, tagger, notes, is_whole, slices)
            setup.draw(lambda: tagged_cells(scene, notes, levels), scene)
    table.attrs |= facts
    return table


def _check_settings(tagger: str, threshold: Any, slices: Any, has_background: bool) -> None:
    if tagger not in TAGGERS:
        raise InputError(f"tagger must be one of {', '.join(TAGGERS)}, not {tagger!r}")
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"threshold must be a finite number, not {threshold}")
    if has_background and tagger != SIGNAL:
        raise InputError(f"only the tagger {SIGNAL} takes a background, and not {tagger}")
    if slices is not None and not 0 < len(numbers_in(slices)) <= _MOST_SLICES:
        raise InputError(f"slices must be one to {_MOST_SLICES} numbers, not {slices!r}")


def _warn(points: Points, is_scaled: bool, tagger: str) -> None:
    source, inside, spans, axes = points.source, points.inside, points.box.spans, points.axes.names
    if not inside.any():
        ranges = ",".join(f"{column.min():g}:{column.max():g}" for column in points.values.T)
        raise InputError(f"{source}: all {len(inside)} points lie outside the box, in {ranges}")
    if points.is_measured:
        advice = "--tagger signal draws the boundary of an excess alone"
        _log.info("%s", f"After a detector, {tagger} tags the background's slopes too; {advice}")
    if not inside.all():
        warn(
            f"{source}: {(~inside).sum()} of {len(inside)} points lie outside the box; "
            "they keep their rows, with empty features"
        )
    if not is_scaled and spans.max() > _MOST_SPAN_RATIO * spans.min():
        warn(
            f"{source}: {axes[spans.argmax()]} spans {spans.max() / spans.min():.0f} times "
            f"as much as {axes[spans.argmin()]}, so the cells hardly see the second. "
            "--scale gives every axis the same span"
        )


def _beside(frame: pd.DataFrame, found: pd.DataFrame, inside: Any, source: str) -> pd.DataFrame:
    found = found.set_axis(np.flatnonzero(inside))
    if not inside.all():
        found = found.astype({"n_neighbors": "Int64", "on_wall": "boolean"}).reindex(frame.index)
        found["tagged"] = found["tagged"].eq(True)
    taken, renamed = {*frame, *found}, {}
    for name in frame.columns.intersection(found.columns):
        renamed[name] = name
        while renamed[name] in taken:
            renamed[name] = f"input_{renamed[name]}"
    if renamed:
        names = ", ".join(renamed.values())
        warn(f"{source}: columns named like our own are kept as {names}")
    return pd.concat([frame.rename(columns=renamed), found], axis=1)

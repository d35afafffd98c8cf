"""The `tag` command: each point's cell, its features, and whether it looks like an edge."""

import logging
import math
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from voroedge.commands.arguments import check_cross_sections, check_plot, is_page
from voroedge.commands.output import check_output, write_chunks
from voroedge.core.errors import InputError
from voroedge.core.files import FileName
from voroedge.core.provenance import recording
from voroedge.core.storage import atomic
from voroedge.inputs.cross_sections import CrossSections
from voroedge.inputs.options import BranchMap, InputOptions
from voroedge.inputs.points.load import column_list, load_points
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import Source, paths_of
from voroedge.tagging.tagged_points import TaggedPoints, tag_points
from voroedge.tagging.taggers import TAGGERS
from voroedge.voronoi.box import Box

_MOST_SPAN_RATIO = 100
_log = logging.getLogger(__name__)


def tag(
    source: Source,
    output: FileName | None = None,
    *,
    columns: Sequence[str] | None = None,
    box: tuple[ArrayLike, ArrayLike] | None = None,
    tagger: str = "rsd",
    threshold: float | None = None,
    scale: bool = False,
    plot: FileName | None = None,
    threads: int = 1,
    progress: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    flavor: str = "any",
    lepton_pt: float = 0,
    lepton_eta: float = math.inf,
    jet_pt: float = 0,
    jet_eta: float = math.inf,
    b_jets: bool = False,
    b_tag: str | None = None,
    preset: str | None = None,
    cuts: Sequence[str] = (),
    require: Sequence[str] = (),
    met: float = 0,
    z_veto: float = 0,
    luminosity: float | None = None,
    cross_section: CrossSections | None = None,
    tree: str | None = None,
    units: str | None = None,
    branches: BranchMap | None = None,
    max_events: int | None = None,
    allow_truncated: bool = False,
) -> pd.DataFrame:
    """Scores each point by how much its Voronoi cell looks like one on a boundary.

    Parameters
    ----------
    source : path, awkward.Array, pandas.DataFrame, a list of those, or array of shape (n, 2 or 3)
        Events or points, in files or in memory.
    columns : list of str, optional
        The axes, by name or by place from 1. By default they are recognised.
    box : (lower, upper), optional
        The corners, each with one value for each axis. By default the points' range.
    output : path, optional
        A .csv, .parquet or .root file to write as well.
    tagger : {"rsd", "bins", "multiscale", "blurred"}
        "rsd" is the paper's, "multiscale" the best on sharp edges, "blurred" after a detector.
    threshold : float, optional
        The score above which a cell is tagged. By default about 1% of a uniform sample's are.
    scale : bool
        Whether to give every axis the same span.
    plot : path, optional
        A .png, .pdf, .svg or .html file to draw the cells into.
    threads : int
        How many the tessellation may use.
    encoding, decimal : str, optional
        Of a text table, where the file leaves them open.
    flavor, lepton_pt, lepton_eta, jet_pt, jet_eta, b_jets, b_tag, preset, cuts, require, met
        The selection of events, as for `masses`.
    z_veto, luminosity, cross_section, tree, units, branches, max_events, allow_truncated, progress
        How event files are read, likewise.

    Returns
    -------
    pandas.DataFrame
        The input's n rows, with the columns of `Cells.features`, a `score`, and `tagged`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> points = np.vstack([rng.random((500, 2)), rng.random((3000, 2)) * [0.5, 1]])
    >>> tagged = voroedge.tag(points, tagger="multiscale").query("tagged")
    >>> round(float(tagged["x"].median()), 1)
    0.5
    """
    options, paths = InputOptions.among(locals()), paths_of(source)
    _check_settings(output, plot, paths, tagger, threshold)
    check_cross_sections(options, source)
    points = load_points(source, options, columns=columns, box=box, progress=progress)
    _warn(points, scale)
    tagged = tag_points(points, tagger, threshold, scale, threads)
    found, axes = tagged.table, ", ".join(points.axes.names)
    _log.info("%s", f"Tagged {found['tagged'].sum():,} of {len(found):,} points in ({axes})")
    notes = ["the cells' densities include the weights"] * ("density" in found)
    table = _beside(points.frame, found, points.inside, points.source)

    settings: dict[str, Any] = {"files": paths, "tagger": tagger, "threshold": threshold}
    settings |= {"scale": scale, "threads": threads, "columns": column_list(columns), "box": box}
    # Neither file appears unless both are complete.
    with recording({"tag": settings | options.changed()}), ExitStack() as files:
        if output is not None:
            write_chunks([table], files.enter_context(atomic(output)), output)
        if plot is not None:
            _save_picture(plot, points, tagged, tagger, notes, whole_box=box is not None)
    return table


def _check_settings(
    output: FileName | None, plot: FileName | None, paths: list[Path], tagger: str, threshold: Any
) -> None:
    check_output(output, paths)
    check_plot(plot, paths)
    if tagger not in TAGGERS:
        raise InputError(f"tagger must be one of {', '.join(TAGGERS)}, not {tagger!r}")
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"threshold must be a finite number, not {threshold}")


def _save_picture(
    path: FileName,
    points: Points,
    tagged: TaggedPoints,
    tagger: str,
    notes: list[str],
    whole_box: bool,
) -> None:
    from voroedge.plots.saving import save_figure
    from voroedge.plots.tagged_cells import tagged_cells, without_tails

    view, units = points.box, tagged.units
    if not whole_box:
        core = without_tails(points.values / units, Box(view.lower / units, view.upper / units))
        view = Box(core.lower * units, core.upper * units)
    if is_page(path):
        from voroedge.plots.page import Scene, save_page

        score, is_marked = (tagged.table[name].to_numpy() for name in ("score", "tagged"))
        scene = Scene(
            title=f"Voronoi cells of {points.source}",
            text="; ".join([f"{is_marked.sum():,} of {len(score):,} cells are tagged", *notes]),
            points=points.values[points.inside],
            names=points.axes.names,
            view=view,
            units=units,
            score=score,
            is_marked=is_marked,
            tagger=tagger,
        )
        save_page(scene, Path(path))
        return
    shown = points.values[points.inside], points.axes.names, view, units
    save_figure(lambda: tagged_cells(tagged.cells, tagged.table, *shown, tagger, notes), Path(path))


def _warn(points: Points, is_scaled: bool) -> None:
    source, inside, spans, axes = points.source, points.inside, points.box.spans, points.axes.names
    if not inside.any():
        ranges = ",".join(f"{column.min():g}:{column.max():g}" for column in points.values.T)
        raise InputError(f"{source}: all {len(inside)} points lie outside the box, in {ranges}")
    if not inside.all():
        warnings.warn(
            f"{source}: {(~inside).sum()} of {len(inside)} points lie outside the box; "
            "they keep their rows, with empty features",
            stacklevel=1,
        )
    if not is_scaled and spans.max() > _MOST_SPAN_RATIO * spans.min():
        warnings.warn(
            f"{source}: {axes[spans.argmax()]} spans {spans.max() / spans.min():.0f} times "
            f"as much as {axes[spans.argmin()]}, so the cells hardly see the second. "
            "--scale gives every axis the same span",
            stacklevel=1,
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
        warnings.warn(f"{source}: columns named like our own are kept as {names}", stacklevel=1)
    return pd.concat([frame.rename(columns=renamed), found], axis=1)

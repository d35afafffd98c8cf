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

from voroedge.commands.output import check_output, write_chunks
from voroedge.core.errors import InputError
from voroedge.core.files import FileName, refuse_overwriting
from voroedge.core.provenance import recording
from voroedge.core.storage import atomic
from voroedge.inputs.points.load import (
    Points,
    Source,
    SourceReader,
    bounds_of,
    column_list,
    joined_points,
    paths_of,
)
from voroedge.inputs.selection.weights import WeightTally
from voroedge.inputs.tables.table import Table
from voroedge.tagging.taggers import TAGGERS, scores
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import tessellate

_PICTURES = (".png", ".pdf", ".svg")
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
    encoding: str | None = None,
    decimal: str | None = None,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """The input's rows with their cells' features, a `score` and whether they are `tagged`.

    source: files of events or of points, a DataFrame, or an array (n, 2) or (n, 3).
    output: a .csv, .parquet or .root file to write as well. box: (lower, upper).
    The rest are the command's flags; `options` are those of `masses`, for event files.
    """
    reader = SourceReader(progress=progress, encoding=encoding, decimal=decimal, **options)
    names, paths = column_list(columns), paths_of(source)
    _check_settings(output, plot, paths, tagger, threshold)
    tables = reader.tables(source, names)
    chosen: dict[str, Any] = {
        "tagger": tagger,
        "threshold": threshold,
        "scale": scale,
        "threads": threads,
    }
    chosen |= {"columns": names, "box": box}
    with recording({"tag": {"files": paths, **chosen, **options}}):
        return tag_tables(tables, output, plot, **chosen)


def check_plot(plot: FileName | None, inputs: list[Path]) -> None:
    refuse_overwriting([plot], inputs)
    if plot is not None and Path(plot).suffix.lower() not in _PICTURES:
        raise InputError(f"{plot}: the plot's name must end in {', '.join(_PICTURES)}")


def _check_settings(
    output: FileName | None, plot: FileName | None, paths: list[Path], tagger: str, threshold: Any
) -> None:
    check_output(output, paths)
    check_plot(plot, paths)
    if tagger not in TAGGERS:
        raise InputError(f"tagger must be one of {', '.join(TAGGERS)}, not {tagger!r}")
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"threshold must be a finite number, not {threshold}")


def tag_tables(
    tables: list[Table],
    output: FileName | None,
    plot: FileName | None,
    *,
    columns: Sequence[str] | None = None,
    box: tuple[ArrayLike, ArrayLike] | None = None,
    tagger: str = "rsd",
    threshold: float | None = None,
    scale: bool = False,
    threads: int = 1,
) -> pd.DataFrame:
    source, points = ", ".join(table.source for table in tables), joined_points(tables, columns)
    bounds = bounds_of(points, box, source)
    inside, spans = bounds.contains(points.values), bounds.spans
    _warn(points, inside, spans if not scale else None, source)
    notes = WeightTally().add(points.weights[inside]).warn(source)

    units = spans if scale else np.ones(len(spans))
    try:
        corners = bounds.lower / units, bounds.upper / units
        cells = tessellate(points.values[inside] / units, corners, threads=threads)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    found = cells.features()
    found["score"], found["tagged"] = scores(tagger, cells, found, threshold)
    _log.info(
        "%s",
        f"Tagged {found['tagged'].sum():,} of {len(found):,} points in ({', '.join(points.axes)})",
    )
    table = _beside(points.frame, found, inside, source)

    # Neither file appears unless both are complete.
    with ExitStack() as files:
        if output is not None:
            write_chunks([table], files.enter_context(atomic(output)), output)
        if plot is not None:
            from voroedge.plots.saving import save_figure
            from voroedge.plots.tagged_cells import tagged_cells, without_tails

            view = bounds
            if box is None:
                core = without_tails(points.values / units, Box(*corners))
                view = Box(core.lower * units, core.upper * units)
            shown = points.values[inside], points.axes, view, units
            save_figure(lambda: tagged_cells(cells, found, *shown, tagger, notes), Path(plot))
    return table


def _warn(points: Points, inside: Any, spans: Any, source: str) -> None:
    if not inside.any():
        ranges = ",".join(f"{column.min():g}:{column.max():g}" for column in points.values.T)
        raise InputError(f"{source}: all {len(inside)} points lie outside the box, in {ranges}")
    if not inside.all():
        warnings.warn(
            f"{source}: {(~inside).sum()} of {len(inside)} points lie outside the box; "
            "they keep their rows, with empty features",
            stacklevel=1,
        )
    if spans is not None and spans.max() > _MOST_SPAN_RATIO * spans.min():
        warnings.warn(
            f"{source}: {points.axes[spans.argmax()]} spans {spans.max() / spans.min():.0f} times "
            f"as much as {points.axes[spans.argmin()]}, so the cells hardly see the second. "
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

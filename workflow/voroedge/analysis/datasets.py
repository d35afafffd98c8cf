"""The config's datasets: `voroedge tag` in two steps, so that each file is a job of its own."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError
from voroedge.core.storage import read_table, write_table
from voroedge.inputs.cross_sections import refuse_unused
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.axes import choose_axes
from voroedge.inputs.points.load import coordinates
from voroedge.inputs.points.sources import EventTable, tables_of
from voroedge.inputs.selection.mixing import weight_scales
from voroedge.inputs.selection.totals import Totals
from voroedge.inputs.tables.table import Table
from voroedge.jobs.settings import Config, file_faults

_TAGGING_ONLY = ("box", "tagger", "threshold", "scale")


def parts_of(files: Iterable[str]) -> dict[str, str]:
    """Each file under a plain name that stays the same when the list changes."""
    return {
        re.sub(r"[^A-Za-z0-9]+", "_", Path(file).name)[:40]
        + f"-{hashlib.sha256(file.encode()).hexdigest()[:10]}": file
        for file in files
    }


def reading_settings(dataset: Mapping[str, Any]) -> dict[str, Any]:
    return {key: dataset[key] for key in sorted(dataset) if key not in ("files", *_TAGGING_ONLY)}


def tagging_settings(dataset: Mapping[str, Any]) -> dict[str, Any]:
    settings = {key: dataset[key] for key in ("columns", *_TAGGING_ONLY) if key in dataset}
    if "box" in settings:
        settings["box"] = [list(corner) for corner in zip(*settings["box"], strict=True)]
    return settings


def store_part(file: str, output: str, settings: Mapping[str, Any]) -> None:
    """The first half of `load_points`; `tag` does the rest, on all the parts together."""
    columns = settings.get("columns", [])
    (table,) = tables_of(file, InputOptions.among({**settings, "luminosity": None}), columns)
    if len(table.frame):
        (whole,), axes = choose_axes([table], columns, "any")
        coordinates(whole, axes)  # Refuses bad values while their lines are still known.
    table.frame.attrs = {"source": table.source, "decimal": table.decimal}
    if isinstance(table, EventTable):
        table.frame.attrs["totals"] = table.selection.totals.as_json()
    write_table(table.frame, output)


def stored_parts(paths: Iterable[str], luminosity: float | None) -> list[Table]:
    """With the weights that mix the event files among them."""
    frames = list(map(read_table, paths))
    of_events = [frame for frame in frames if "totals" in frame.attrs]
    sources = [Path(frame.attrs["source"]) for frame in of_events]
    totals = [Totals.from_json(frame.attrs["totals"]) for frame in of_events]
    for frame, scale in zip(of_events, weight_scales(sources, totals, luminosity), strict=True):
        frame["weight"] *= scale
    return [Table(one.attrs["source"], one, decimal=one.attrs["decimal"]) for one in frames]


def dataset_faults(datasets: Config) -> Iterator[str]:
    for name, dataset in datasets.items():
        yield from file_faults({f"datasets.{name}.files": dataset["files"]})
        if any(lower >= upper for lower, upper in dataset.get("box", [])):
            yield f"datasets.{name}.box: each [low, high] must rise"
        for key in "require", "cross_section":
            try:
                options = InputOptions.among({key: dataset[key]} if key in dataset else {})
                refuse_unused(options.stated_cross_sections, map(Path, dataset["files"]))
            except InputError as error:
                yield f"datasets.{name}.{key}: {error}"

"""The config's datasets: `voroedge tag` in two steps, so that each file is a job of its own."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError
from voroedge.core.files import listed
from voroedge.core.storage import read_table, write_table
from voroedge.inputs.cross_sections import refuse_unused
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.events.skims import Skim, is_skim, write_skim
from voroedge.inputs.options import InputOptions, SkimOptions
from voroedge.inputs.points.axes import choose_axes
from voroedge.inputs.points.load import coordinates
from voroedge.inputs.points.sources import table_or_events, tables_of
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
    settings = {key: dataset[key] for key in ("chain", "columns", *_TAGGING_ONLY) if key in dataset}
    if "box" in settings:
        settings["box"] = [list(corner) for corner in zip(*settings["box"], strict=True)]
    return settings


def store_part(file: str, output: str, settings: Mapping[str, Any]) -> None:
    """A table, or a skim of events; `tag` does the rest, on all the parts together."""
    columns = settings.get("columns", [])
    options = SkimOptions.among({**settings, "luminosity": None})
    (one,) = listed(file)
    if not isinstance(table := table_or_events(one, options, columns), Table):
        write_skim(
            (part.chunk for part in read_events([table], options)), file, output, options.chain
        )
        return
    if len(table.frame):
        (whole,), axes = choose_axes([table], columns, "any", options.signature)
        coordinates(whole, axes)  # Refuses bad values while their lines are still known.
    table.frame.attrs = {"source": table.source, "decimal": table.decimal}
    write_table(table.frame, output)


def stored_parts(paths: Iterable[str], settings: Mapping[str, Any]) -> list[Table]:
    """The events among them are selected and mixed as the commands do it."""
    parts = [_stored(Path(one)) for one in paths]
    skims = [one for one in parts if isinstance(one, Skim)]
    # `max_events` has counted for each file.
    options = InputOptions.among({**settings, "max_events": None})
    made = iter(tables_of(skims, options, []) if skims else [])
    return [one if isinstance(one, Table) else next(made) for one in parts]


def _stored(path: Path) -> Table | Skim:
    if is_skim(path):
        return Skim(path)
    frame = read_table(path)
    return Table(frame.attrs["source"], frame, decimal=frame.attrs["decimal"])


def dataset_faults(datasets: Config) -> Iterator[str]:
    for name, dataset in datasets.items():
        yield from file_faults({f"datasets.{name}.files": dataset["files"]})
        if any(lower >= upper for lower, upper in dataset.get("box", [])):
            yield f"datasets.{name}.box: each [low, high] must rise"
        for key in (k for k in ("chain", "require", "cross_section", "weight") if k in dataset):
            try:
                options = InputOptions.among(
                    {k: dataset[k] for k in (key, "chain") if k in dataset}
                )
                refuse_unused(options.stated_cross_sections, map(Path, dataset["files"]))
            except InputError as error:
                yield f"datasets.{name}.{key}: {error}"

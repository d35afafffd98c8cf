"""The same input as a detector with another energy scale for jets would have left it."""

from dataclasses import replace
from itertools import product

import numpy as np

from voroedge.core.process import without_warnings
from voroedge.inputs.events.reading import inputs_of, read_events
from voroedge.inputs.events.records import Chunk, GeneratorRecord
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.sources import EventTable, Source
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.selection import joined_by_file, scaled
from voroedge.inputs.tables.table import Table, plain_name


def with_jet_scale(
    tables: list[Table], source: Source, name: str, options: InputOptions, factor: float
) -> list[Table]:
    """tables: as `tables_of` made them of the source. Events are selected anew."""
    pairs = zip(tables, inputs_of(source, name), strict=True)
    events = read_events([one for table, one in pairs if isinstance(table, EventTable)], options)
    shifted = (replace(part, chunk=_shifted(part.chunk, factor)) for part in events)
    with without_warnings():  # They were given.
        selections = iter(joined_by_file(select(shifted, options)))
    found: list[Table] = []
    for table in tables:
        if isinstance(table, EventTable):
            found.append(EventTable.of(scaled(next(selections), table.selection.scale)))
        else:
            own = {
                column: factor ** (2 * mass.blur) * table.values(column)
                for mass, column in product(options.signature.masses, table.frame)
                if mass.blur and plain_name(column).split("_")[:2] == mass.name.split("_")
            }
            found.append(replace(table, frame=table.frame.assign(**own)))
    return found


def _shifted(chunk: Chunk, factor: float) -> Chunk:
    """The missing pT recoils mostly against the jets, and so scales with them."""
    if isinstance(chunk, GeneratorRecord):
        is_parton = (np.abs(chunk.pid) <= 5) | (chunk.pid == 21)
        return replace(chunk, momentum=chunk.momentum * np.where(is_parton, factor, 1)[:, None])
    missing = chunk.missing and replace(chunk.missing, pt=factor * chunk.missing.pt)
    jets = replace(chunk.jets, momentum=factor * chunk.jets.momentum)
    return replace(chunk, jets=jets, missing=missing)

"""The `masses` command: from event files to a table of squared masses."""

import logging
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.output import check_output, write_chunks
from voroedge.core.files import FileName, listed
from voroedge.core.provenance import recording
from voroedge.core.storage import atomic
from voroedge.inputs.events.reading import NO_ROWS, RowReader
from voroedge.inputs.options import EventOptions
from voroedge.inputs.selection.columns import IN_A_CASCADE, IN_EVERY_ROW, public_columns
from voroedge.inputs.selection.weights import WeightTally

_ROWS_IN_A_CHUNK = 50_000


def masses(
    files: FileName | Iterable[FileName],
    output: FileName | None = None,
    *,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """A row of squared masses in GeV^2 for each of the two hardest jets of each selected event.

    files: LHE or ROOT. output: a .csv, .parquet or .root file to write as well.
    options: flavor, lepton_pt, lepton_eta, jet_pt, jet_eta, b_jets, b_tag, tree, units, branches,
    max_events and allow_truncated, as the command's flags. The cut flow is in `attrs["cut_flow"]`.
    """
    paths, settings = listed(files), EventOptions(**options)
    check_output(output, paths)
    reader = RowReader(settings, progress)
    parts = [_labelled(reader.table(path), path, paths) for path in paths]
    table = public_columns(pd.concat(parts, ignore_index=True))
    _report(reader, WeightTally().add(table["weight"]), paths)
    table.attrs = {"cut_flow": reader.cut_flow}
    if output is not None:
        with recording({"masses": {"files": paths, **options}}), atomic(output) as scratch:
            write_chunks([table], scratch, output)
    return table


def stream_masses(files: Iterable[FileName], output: FileName, **options: Any) -> None:
    """The same into a file alone, in memory that does not grow with the input."""
    paths, settings = listed(files), EventOptions(**options)
    check_output(output, paths)
    reader, weights = RowReader(settings, progress=True), WeightTally()
    columns, counts, has_cascade = [*IN_EVERY_ROW, *IN_A_CASCADE], [0] * len(paths), False
    # Which columns there are is known only at the end, so the rows wait on disk.
    with atomic(output) as scratch, tempfile.TemporaryFile(dir=scratch.parent) as spool:
        for index, path in enumerate(paths):
            for rows in reader.rows(path):
                spool.write(rows[columns].to_numpy(np.float64).tobytes())
                counts[index] += len(rows)
                has_cascade |= bool(rows["m2_jl_near"].notna().any())
                weights.add(rows["weight"])
        _report(reader, weights, paths)
        spool.seek(0)

        def chunks() -> Iterator[pd.DataFrame]:
            kept = columns if has_cascade else IN_EVERY_ROW
            yield _labelled(NO_ROWS[kept], paths[0], paths)
            for path, count in zip(paths, counts, strict=True):
                for start in range(0, count, _ROWS_IN_A_CHUNK):
                    size = 8 * len(columns) * min(_ROWS_IN_A_CHUNK, count - start)
                    values = np.frombuffer(spool.read(size)).reshape(-1, len(columns))
                    rows = pd.DataFrame(values, columns=columns).astype({"event": np.int64})
                    yield _labelled(rows[kept], path, paths)

        with recording({"masses": {"files": paths, **options}}):
            write_chunks(chunks(), scratch, output)


def _labelled(rows: pd.DataFrame, path: Path, paths: list[Path]) -> pd.DataFrame:
    return rows.assign(file=str(path)).astype({"file": "string"}) if len(paths) > 1 else rows


def _report(reader: RowReader, weights: WeightTally, paths: list[Path]) -> None:
    logging.getLogger(__name__).info("%s", reader.report())
    weights.warn(", ".join(map(str, paths)))

"""Event files as a stream of selected rows, with the cut flow."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from voroedge.core.errors import InputError
from voroedge.core.files import FileName, kind_of
from voroedge.inputs.events.lhe import read_lhe
from voroedge.inputs.events.records import Chunk, Reconstructed
from voroedge.inputs.options import EventOptions
from voroedge.inputs.selection.columns import COLUMNS, FOLDED_COLUMNS
from voroedge.inputs.selection.cuts import select, steps

NO_ROWS = pd.DataFrame(columns=COLUMNS, dtype=np.float64).astype({"event": np.int64})


class RowReader:
    """Reads one file after another. `cut_flow` and the limit on events run over them all."""

    def __init__(self, options: EventOptions, progress: bool = False) -> None:
        self._options, self._progress = options, progress
        self.cut_flow = dict.fromkeys(steps(options), 0)
        self.b_tags: set[str] = set()

    def rows(self, path: Path) -> Iterator[pd.DataFrame]:
        events = 0
        # None leaves it to tqdm, which draws only on a terminal.
        hidden = None if self._progress else True
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        with tqdm(
            desc=path.name, total=1000, disable=hidden, leave=False, bar_format=layout
        ) as bar:
            for chunk in self._chunks(path):
                yield self._selected(chunk, path, events)
                events += len(chunk.weight)
                bar.update(int(1000 * chunk.progress) - bar.n)

    def table(self, path: Path) -> pd.DataFrame:
        return pd.concat([NO_ROWS, *self.rows(path)], ignore_index=True)

    def _chunks(self, path: Path) -> Iterator[Chunk]:
        options, kind = self._options, kind_of(path)
        limit = options.max_events and options.max_events - self.cut_flow["events read"]
        if kind not in ("root", "lhe"):
            raise InputError(f"{path}: is neither a ROOT file nor Les Houches events")
        if kind == "lhe" and options.units == "MeV":
            raise InputError(f"{path}: Les Houches events are in GeV; leave out --units")
        if limit == 0:
            return iter(())
        if kind == "lhe":
            return read_lhe(path, options.allow_truncated, limit)
        from voroedge.inputs.events.root import read_root  # uproot takes half a second to import.

        return read_root(path, options, limit)

    def _selected(self, chunk: Chunk, path: Path, first_event: int) -> pd.DataFrame:
        try:
            with np.errstate(all="ignore"):
                rows, flow = select(chunk, self._options)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        rows["event"] += first_event
        broken = rows["event"][~np.isfinite(rows[FOLDED_COLUMNS]).all(axis=1)]
        if len(broken):
            raise InputError(f"{path}, event {broken.iloc[0]}: a momentum is NaN or infinite")
        for step, count in flow.items():
            self.cut_flow[step] += count
        if isinstance(chunk, Reconstructed) and chunk.b_tag:
            self.b_tags.add(chunk.b_tag)
        return rows

    def report(self) -> str:
        lines = [f"{count:>12,}  {step}" for step, count in self.cut_flow.items()]
        return "\n".join(["Cut flow", *lines, *(f"A b jet has {tag}" for tag in self.b_tags)])


def read_rows(path: FileName) -> pd.DataFrame:
    """With the default selection; `attrs` has the file's number of `events`, and its `cut_flow`."""
    reader = RowReader(EventOptions())
    table = reader.table(Path(path))
    table.attrs = {"events": reader.cut_flow["events read"], "cut_flow": reader.cut_flow}
    return table

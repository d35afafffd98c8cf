"""Awkward arrays, data frames and Parquet files, each made to look like one of uproot's trees."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from voroedge.core.errors import InputError
from voroedge.inputs.tables.table import Table

# The package vector stores a four-vector under these names, whichever it was given.
_VECTORS = (
    {"rho": "pt", "eta": "eta", "phi": "phi"},
    {"x": "px", "y": "py", "z": "pz"},
)
_FOURTH = {"tau": "mass", "t": "energy"}
_PARQUET_BUFFER = 2**20


@dataclass(frozen=True)
class Column:
    read: Callable[[int, int], Any]

    def array(self, entry_start: int, entry_stop: int) -> Any:
        return _without_gaps(self.read(entry_start, entry_stop))


@dataclass(frozen=True)
class ColumnTree:
    """A record's fields are its branches, named as Electron.pt."""

    columns: dict[str, Column]
    num_entries: int
    name: str = "events"

    def keys(self) -> list[str]:
        return list(self.columns)

    def __getitem__(self, name: str) -> Column:
        return self.columns[name]


def tree_of(data: Any, name: str) -> Any | None:
    """None for what has no named columns. name: for messages."""
    if hasattr(data, "compute") and hasattr(data, "dask"):
        raise InputError(f"{name}: is a lazy dask collection; give what its compute() returns")
    if hasattr(data, "num_entries") and hasattr(data, "keys"):
        return data
    if isinstance(data, pd.DataFrame):
        return _of_frame(data, name)
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {field: data[field] for field in data.dtype.names}
    if isinstance(data, pa.Table):
        data = dict(zip(data.column_names, data.columns, strict=True))
    if is_awkward(data) and data.fields:
        if data.ndim > 1:
            raise InputError(f"{name}: holds lists of objects; give one record for each event")
        data = {field: data[field] for field in data.fields}
    return _of_mapping(data, name) if isinstance(data, Mapping) else None


def tree_of_table(table: Table) -> ColumnTree:
    numbers = cache(table.numbers)

    def part(name: str, start: int, stop: int) -> Any:
        return _part(numbers(name), name, start, stop)

    return ColumnTree({name: Column(partial(part, name)) for name in table.frame}, len(table.frame))


def is_awkward(data: Any) -> bool:
    """Without importing awkward, which is slow, for those who have not."""
    return "awkward" in sys.modules and isinstance(data, sys.modules["awkward"].Array)


def _of_frame(frame: pd.DataFrame, name: str) -> ColumnTree:
    if "subentry" in frame.index.names:
        raise InputError(f"{name}: has a row for each object; give one row for each event")
    labels = [
        "_".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)
        for label in frame.columns
    ]
    columns = {
        label: Column(partial(_part, frame.iloc[:, place], f"{name}: {label}"))
        for place, label in enumerate(labels)
    }
    if len(columns) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise InputError(f"{name}: more than one column is named {repeated}")
    return ColumnTree(columns, len(frame))


def _of_mapping(data: Mapping[Any, Any], name: str) -> ColumnTree:
    sizes = {len(values) if hasattr(values, "__len__") else -1 for values in data.values()}
    if len(sizes) != 1 or -1 in sizes:
        raise InputError(f"{name}: its columns must be arrays of one length")
    leaves: dict[str, Column] = {}
    waiting = [(str(key), values) for key, values in data.items()]
    while waiting:
        key, values = waiting.pop(0)
        if isinstance(values, pa.ChunkedArray) and pa.types.is_nested(values.type):
            values = _part(values, key, 0, len(values))
        # ROOT's own four-vectors, with members such as fPt, stay whole.
        fields = values.fields if is_awkward(values) and not key.lower().endswith("p4") else []
        waiting += [(f"{key}.{own}", values[field]) for field, own in _renamed(fields).items()]
        leaves |= {} if fields else {key: Column(partial(_part, values, f"{name}: {key}"))}
    return ColumnTree(leaves, sizes.pop())


def _renamed(fields: list[str]) -> dict[str, str]:
    names = {field: field for field in fields}
    for system in _VECTORS:
        if system.keys() <= names.keys() and not {"pt", "px"} & names.keys():
            return names | {key: new for key, new in (system | _FOURTH).items() if key in names}
    return names


def _part(values: Any, label: str, start: int, stop: int) -> Any:
    import awkward as ak

    part = values.iloc[start:stop] if isinstance(values, pd.Series) else values[start:stop]
    try:
        if is_awkward(part):
            return part
        if isinstance(dtype := getattr(part, "dtype", None), np.dtype) and dtype.kind in "biuf":
            return ak.Array(np.asanyarray(part, dtype.newbyteorder("=")))
        return ak.from_arrow(part if isinstance(part, pa.ChunkedArray) else pa.array(part))
    except (pa.ArrowException, ValueError, TypeError) as error:
        raise InputError(f"{label} holds neither numbers nor lists of them: {error}") from error


def _without_gaps(array: Any) -> Any:
    """A list loses its missing objects, and a missing number becomes NaN."""
    import awkward as ak

    if array.ndim == 2:
        # Flat, since awkward's drop_none fails inside the lists that Arrow makes.
        objects, sizes = ak.flatten(array), np.asarray(ak.fill_none(ak.num(array), 0))
        if objects.layout.is_option:
            event = np.repeat(np.arange(len(sizes)), sizes)[~np.asarray(ak.is_none(objects))]
            objects, sizes = ak.drop_none(objects), np.bincount(event, minlength=len(sizes))
        return ak.unflatten(objects, sizes)
    if array.ndim == 1 and not array.fields and array.layout.is_option:
        return ak.fill_none(array, np.nan) if ak.any(ak.is_none(array)) else ak.drop_none(array)
    return array


@contextmanager
def opened_parquet(path: Path) -> Iterator[ColumnTree]:
    """Each column is read when it is asked for, in order, and no more than a chunk is held."""
    try:
        with (
            path.open("rb") as stream,
            pq.ParquetFile(stream, buffer_size=_PARQUET_BUFFER, pre_buffer=False) as file,
        ):
            leaves = [file.schema.column(place).path for place in range(len(file.schema))]
            columns = {key: Column(_Batches(file, leaf)) for key, leaf in _named(leaves).items()}
            yield ColumnTree(columns, file.metadata.num_rows)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: cannot be read as parquet: {error}") from error


def _named(leaves: list[str]) -> dict[str, str]:
    """From Electron.pt to the path Electron.list.item.pt, and the like."""
    records: dict[str, dict[str, str]] = {}
    for leaf in leaves:
        plain = leaf.replace(".list.item", "").replace(".list.element", "").lstrip(".")
        record, _, field = plain.rpartition(".")
        records.setdefault(record, {})[field] = leaf
    return {
        f"{record}.{own}" if record else field: fields[field]
        for record, fields in records.items()
        for field, own in _renamed(list(fields)).items()
    }


@dataclass
class _Batches:
    """One column of a Parquet file. Its stretches must be asked for in order."""

    file: pq.ParquetFile
    leaf: str
    _stream: Iterator[pa.RecordBatch] | None = None
    _held: pa.Table | None = None
    _first: int = 0

    def __call__(self, start: int, stop: int) -> Any:
        import awkward as ak

        if self._stream is None or start < self._first:
            self._stream = self.file.iter_batches(
                stop - start, columns=[self.leaf], use_threads=False
            )
            self._held, self._first = None, 0
        while self._held is None or self._first + len(self._held) < stop:
            more = pa.Table.from_batches([next(self._stream)])
            held = more if self._held is None else pa.concat_tables([self._held, more])
            passed = min(start - self._first, len(held))
            self._held, self._first = held.slice(passed), self._first + passed
        part = self._held.slice(start - self._first, stop - start)
        array = ak.from_arrow(part.column(0).combine_chunks())
        while len(array.fields) == 1:
            array = array[array.fields[0]]
        return array

"""A table from a file of any kind, or from memory."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from voroedge.core.errors import InputError, warn
from voroedge.core.files import kind_of
from voroedge.inputs.tables.arrays import read_hdf5, read_npz
from voroedge.inputs.tables.table import Table, column_names, plain_name
from voroedge.inputs.tables.text import read_text
from voroedge.voronoi.checks import MOST_POINTS

_PLAIN_TYPE = re.compile(r"(std::)?(u?int\d+_t|float|double|bool|char\*|string)|TString")


def read_any_table(
    path: Path, tree: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Table:
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be . or , and not {decimal!r}")
    kind = kind_of(path)
    if kind == "root":
        return as_table(_flat_tree(path, tree), str(path))
    readers: dict[str, Callable[[Path], Any]] = {
        "parquet": _parquet,
        # Mapped, so that a header cannot claim more memory than the file has bytes.
        "npy": partial(np.load, mmap_mode="r", allow_pickle=False),
        "npz": read_npz,
        "hdf5": partial(read_hdf5, key=tree),
    }
    if kind not in readers:
        return read_text(path, encoding, decimal)
    try:
        data = readers[kind](path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file raises whatever its decompressor or parser does.
        raise InputError(f"{path}: cannot be read as {kind}: {error}") from error
    _check_size(len(data) if np.ndim(data) else 0, path)
    return as_table(data, str(path))


def as_table(data: Any, source: str) -> Table:
    """From a DataFrame, an array with named fields, or one of shape (n, k) or (n,)."""
    if isinstance(data, pd.DataFrame):
        frame, given = data.reset_index(drop=True), list(data.columns)
    else:
        try:
            array = np.asarray(data)
        except ValueError as error:
            raise InputError(f"{source}: its rows differ in length, so it is no table") from error
        fields = array.dtype.names
        array = array[:, None] if array.ndim == 1 and not fields else array
        is_flat = array.ndim == (1 if fields else 2) and array.dtype.kind != "c"
        if not is_flat or any(array.dtype[name].shape for name in fields or ()):
            raise InputError(f"{source}: needs real numbers of shape (n, k), not {array.shape}")
        frame = pd.DataFrame(array.astype(array.dtype.newbyteorder("=")))
        given = list(fields or [""] * array.shape[1])
    return Table(source, frame.set_axis(column_names(given, source), axis=1))


def _check_size(rows: int, path: Path) -> None:
    if rows > MOST_POINTS:
        raise InputError(f"{path}: {rows:,} rows are above the limit of {MOST_POINTS:,}")


def _parquet(path: Path) -> pd.DataFrame:
    with path.open("rb") as stream, pq.ParquetFile(stream) as file:
        _check_size(file.metadata.num_rows, path)
        table = file.read()
    frame = table.to_pandas(ignore_metadata=True)
    for place, column in enumerate(table.columns):
        # With a gap they would become floats, which lose the last digits of a long identifier.
        if pa.types.is_integer(column.type) and column.null_count:
            kind = pd.UInt64Dtype() if column.type == pa.uint64() else pd.Int64Dtype()
            frame.isetitem(place, column.to_pandas(types_mapper=lambda _: kind))  # noqa: B023
    return frame.rename(columns={"__index_level_0__": "index"})


def tree_with(path: Path, tree: str | None, columns: list[str]) -> str | None:
    """The tree of a ROOT file that has all these branches, if any."""
    from voroedge.inputs.root_files import only_one, opened_trees

    wanted = set(map(plain_name, columns))
    with opened_trees(path, tree) as trees:
        fitting = {k: one for k, one in trees.items() if wanted <= set(map(plain_name, one.keys()))}
        return only_one(fitting, path) if fitting else None


def _flat_tree(path: Path, name: str | None) -> pd.DataFrame:
    from voroedge.inputs.root_files import only_one, opened_trees

    with opened_trees(path, name) as trees:
        tree = trees[only_one(trees, path)]
        _check_size(tree.num_entries, path)
        columns = {key: _flat_branch(tree[key]) for key in tree.keys()}  # noqa: SIM118
    flat = {key: values for key, values in columns.items() if values is not None}
    if others := [key for key in columns if key not in flat]:
        warn(
            f"{path}: left out {len(others)} branches that are not one value for each entry, "
            f"such as {others[0]}"
        )
    return pd.DataFrame(flat)


def _flat_branch(branch: Any) -> Any:
    if not _PLAIN_TYPE.fullmatch(branch.typename) or branch.keys():
        return None
    array = branch.array()
    if array.ndim != 1:
        return None
    return array.tolist() if "string" in str(array.type) else np.asarray(array)

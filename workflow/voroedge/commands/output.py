"""Results as CSV, Parquet or a ROOT tree, written a chunk at a time."""

import csv
import re
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from voroedge.core.errors import InputError
from voroedge.core.files import FileName, check_writable
from voroedge.core.storage import FORMAT_VERSION, parquet_metadata

ROOT_TREE = "voroedge"
# What a spreadsheet would run as a formula, unless it is a plain number.
_FORMULA = re.compile(r"(?![-+][\d.,]+(?:[eEdD][-+]?\d+)?$)[=+\-@\t\r]")


def check_output(output: FileName | None, inputs: Iterable[Path]) -> None:
    if output is not None and Path(output).suffix.lower() not in _WRITERS:
        raise InputError(f"{output}: the output's name must end in {', '.join(_WRITERS)}")
    check_writable([output], inputs)


def write_chunks(chunks: Iterable[pd.DataFrame], path: Path, final_name: FileName) -> None:
    """In the format that `final_name` ends in. The first chunk, even if empty, sets the columns."""
    rest = iter(chunks)
    first = next(rest)
    _WRITERS[Path(final_name).suffix.lower()](first, chain([first], rest), path)


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _write_csv(first: pd.DataFrame, chunks: Iterable[pd.DataFrame], path: Path) -> None:
    texts = first.select_dtypes(exclude=["number", "bool", "datetime"]).columns
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        _write_rows(first.head(0).rename(columns=_as_text), file, first.columns, has_header=True)
        for chunk in chunks:
            safe = chunk.copy()
            for name in texts:
                safe[name] = chunk[name].astype(object).map(_as_text)
            _write_rows(safe, file, safe[texts].to_numpy().ravel(), has_header=False)


def _write_rows(rows: pd.DataFrame, file: Any, texts: Iterable[Any], has_header: bool) -> None:
    # Python's writer quotes only the line ends that it writes, but readers take CR for one too.
    has_return = any("\r" in text for text in texts if isinstance(text, str))
    quoting = csv.QUOTE_NONNUMERIC if has_return else csv.QUOTE_MINIMAL
    rows.to_csv(file, index=False, header=has_header, lineterminator="\n", quoting=quoting)


def _write_parquet(first: pd.DataFrame, chunks: Iterable[pd.DataFrame], path: Path) -> None:
    header = parquet_metadata({})
    schema = pa.Schema.from_pandas(first, preserve_index=False).with_metadata(header)
    with path.open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for chunk in chunks:
            writer.write_table(pa.Table.from_pandas(chunk, schema, preserve_index=False))


def _write_root(first: pd.DataFrame, chunks: Iterable[pd.DataFrame], path: Path) -> None:
    import awkward as ak
    import uproot

    # ROOT reads brackets, slashes and colons in a branch's name as its type.
    names = [re.sub(r"[\[\]/:;]", "_", name) for name in first.columns]
    if len(set(names)) < len(names):
        raise InputError(f"as ROOT branches these columns would clash: {', '.join(first.columns)}")

    def branch(column: pd.Series) -> Any:
        # ROOT has no integer with gaps, and a float would lose the last digits of a long one.
        is_long = column.dtype.kind in "iu" and column.hasnans and (column.abs() > 2**53).any()
        if column.dtype.kind not in "biuf" or is_long:
            return ak.enforce_type(ak.Array(column.astype("string").fillna("").tolist()), "string")
        if column.hasnans:
            return column.to_numpy(np.float64, na_value=np.nan)
        return column.to_numpy(getattr(column.dtype, "numpy_dtype", None))

    def branches(chunk: pd.DataFrame) -> dict[str, Any]:
        return {
            name: branch(column) for name, (_, column) in zip(names, chunk.items(), strict=True)
        }

    types = {name: getattr(values, "dtype", "string") for name, values in branches(first).items()}
    with path.open("w+b") as stream, uproot.recreate(stream) as file:
        tree = file.mktree(ROOT_TREE, types, title=f"voroedge table, format {FORMAT_VERSION}")
        for chunk in chunks:
            if len(chunk):
                tree.extend(branches(chunk))


_WRITERS = {".csv": _write_csv, ".parquet": _write_parquet, ".root": _write_root}

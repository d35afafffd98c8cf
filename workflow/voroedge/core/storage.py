"""Writing results whole or not at all, and reading the study's Parquet tables back."""

import json
import os
import secrets
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from voroedge.core.errors import InputError
from voroedge.core.provenance import made_by, plain

FORMAT_VERSION = 1
_KEY = b"voroedge"
_KEPT_BITS = 31
_MOST_LETTERS = 50


@contextmanager
def atomic(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path that replaces `path` once the block has finished without an error.

    A link is followed, and a file keeps its mode. An error of the system names `path`.
    """
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{target.name[:_MOST_LETTERS]}.{secrets.token_hex(6)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
        scratch.touch(0o666 if mode is None else 0o600, exist_ok=False)
        yield scratch
        # A network disk may report that it is full only now.
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if mode is not None:
            scratch.chmod(mode)
        scratch.replace(target)
    except OSError as error:
        if error.errno and str(error.filename or scratch) == str(scratch):
            raise OSError(error.errno, os.strerror(error.errno), os.fspath(path)) from error
        raise
    finally:
        with suppress(OSError):
            scratch.unlink()


def parquet_metadata(attrs: Mapping[Any, Any]) -> dict[bytes, str]:
    """The format version, a table's attributes and what made it, as JSON under one key."""
    return {_KEY: json.dumps({"format": FORMAT_VERSION, "attrs": attrs, "made_by": made_by()})}


def check_format(header: Mapping[str, Any], what: str, known: int = FORMAT_VERSION) -> None:
    if (own := header.get("format")) != known:
        raise InputError(f"{what} format {own}, but this voroedge reads {known}")


def read_made_by(path: str | Path) -> dict[str, Any]:
    """Empty settings for a file that has no such provenance."""
    try:
        return dict(json.loads(pq.read_schema(path).metadata[_KEY])["made_by"])
    except (pa.ArrowException, KeyError, TypeError):
        return {"seed": None, "settings": {}}


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Parquet, with `parquet_metadata`."""
    arrow = pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata(
        parquet_metadata(table.attrs)
    )
    floats = [field.name for field in arrow.schema if pa.types.is_floating(field.type)]
    with atomic(path) as scratch:
        pq.write_table(
            arrow,
            scratch,
            compression="zstd",
            use_byte_stream_split=floats,
            use_dictionary=[name for name in arrow.column_names if name not in floats],
        )


def shortened(table: pd.DataFrame) -> pd.DataFrame:
    """With floats rounded to nine digits or so, which takes over a third off the file."""

    def rounded(column: pd.Series) -> Any:
        fraction, exponent = np.frexp(column.to_numpy())
        return np.ldexp(np.rint(fraction * 2**_KEPT_BITS), exponent - _KEPT_BITS)

    return table.assign(**{name: rounded(table[name]) for name in table.select_dtypes(float)})


def read_table(path: str | Path) -> pd.DataFrame:
    try:
        with pq.ParquetFile(path) as file:
            arrow = file.read(use_threads=False)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: not a readable Parquet table: {error}") from error
    header: dict[str, Any] = json.loads((arrow.schema.metadata or {}).get(_KEY, "{}"))
    check_format(header, f"{path}: table")
    table = arrow.to_pandas(use_threads=False)
    table.attrs = header["attrs"]
    return table


def read_joined(paths: Iterable[str | Path]) -> pd.DataFrame:
    return pd.concat(map(read_table, paths), ignore_index=True)


def read_named(paths: Mapping[str, str | list[str]]) -> dict[str, Any]:
    """A table for each path, and a list of tables for each list of paths."""
    return {
        name: read_table(path) if isinstance(path, str) else [read_table(one) for one in path]
        for name, path in paths.items()
    }


def write_csv(table: pd.DataFrame, path: str | Path) -> None:
    with atomic(path) as scratch:
        table.to_csv(scratch, index=False, float_format="%.8g", lineterminator="\n")


def write_text(text: str, path: str | os.PathLike[str]) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace")


def write_json(fields: Mapping[str, Any], path: str | Path) -> None:
    """With the format's version, and what made it."""
    whole = {**fields, "format": FORMAT_VERSION, "made_by": made_by()}
    write_text(json.dumps(plain(whole), indent=1) + "\n", path)


def read_json(path: str | Path) -> dict[str, Any]:
    try:
        fields = dict(json.loads(Path(path).read_bytes()))
    except ValueError as error:
        raise InputError(f"{path}: is damaged; delete it, and run again") from error
    check_format(fields, f"{path}:")
    return fields

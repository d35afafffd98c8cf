"""Tables from files of named arrays: NumPy's .npz, and HDF5."""

import math
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.errors import InputError, some, warn
from voroedge.core.files import file_and_tree

LARGEST = 2**31
_MOST_EXPANSION, _HARMLESS_SIZE = 1000, 2**27
_MOST_ITEMS = 10_000


def read_npz(path: Path) -> Any:
    with zipfile.ZipFile(path) as archive:
        check_size(sum(one.file_size for one in archive.infolist()), path)
        arrays = {}
        for member in archive.infolist()[:_MOST_ITEMS]:
            with archive.open(member) as stream:
                is_first = np.lib.format.read_magic(stream) == (1, 0)
                header = (
                    np.lib.format.read_array_header_1_0
                    if is_first
                    else np.lib.format.read_array_header_2_0
                )
                shape, _, dtype = header(stream)
            if math.prod(shape) * dtype.itemsize > member.file_size and not dtype.hasobject:
                raise InputError(f"{path}: {member.filename} is shorter than its header says")
            with archive.open(member) as stream:
                arrays[member.filename.removesuffix(".npy")] = np.lib.format.read_array(
                    stream, allow_pickle=False
                )
    return _table(arrays, path)


def read_hdf5(name: Path, key: str | None) -> Any:
    """key: of a group or a dataset. By default it is the one group that holds any."""
    import h5py

    path, own = file_and_tree(name)
    key = (own or key or "").strip("/")
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        groups: dict[str, dict[str, Any]] = {}

        # Only hard links are visited, so nothing leads to another file.
        def note(place: str, item: Any) -> None:
            group, _, last = place.rpartition("/")
            if isinstance(item, h5py.Dataset) and key in ("", group, place):
                groups.setdefault(group, {})[last] = item

        file.visititems(note)
        if len(groups) != 1:
            cause = f"has the groups {some([one or '/' for one in groups])}; choose with --tree"
            raise InputError(f"{path}: {cause if groups else f'has no dataset {key}'}")
        ((group, datasets),) = groups.items()
        if any(one.external or one.is_virtual for one in datasets.values()):
            raise InputError(f"{path}: keeps its numbers in other files; copy them into it")
        check_size(sum(one.nbytes for one in datasets.values()), path)
        kind = file[group or "/"].attrs.get("pandas_type")
        if kind not in (None, b"frame") or any(
            one.dtype.hasobject and kind for one in datasets.values()
        ):
            raise InputError(
                f"{path}: pandas stored it with pickles, which are not read; use Parquet"
            )
        arrays = {last: one[()] for last, one in datasets.items()}
    return _of_pandas(arrays) if kind else _table(arrays, path)


def check_size(size: int, path: Path) -> None:
    if size > LARGEST:
        raise InputError(f"{path}: unpacks to over {LARGEST >> 30} GB, the limit")
    if size > max(_HARMLESS_SIZE, _MOST_EXPANSION * path.stat().st_size):
        raise InputError(f"{path}: unpacks to over {_MOST_EXPANSION} times its size, the limit")


def _of_pandas(arrays: Mapping[str, Any]) -> pd.DataFrame:
    """Its fixed format, which has a block of columns for each type."""
    columns: dict[bytes, Any] = {}
    for key in (key for key in arrays if key.endswith("_items")):
        columns |= dict(zip(arrays[key], arrays[key.replace("_items", "_values")].T, strict=True))
    return pd.DataFrame({_text(name): columns[name] for name in arrays["axis0"]})


def _table(arrays: Mapping[str, Any], path: Path) -> Any:
    """One array of rows, or an array for each column."""
    arrays = {name: one for name, one in arrays.items() if np.ndim(one)}
    if len(arrays) == 1:
        return next(iter(arrays.values()))
    columns = {name: one for name, one in arrays.items() if one.ndim == 1 and not one.dtype.names}
    if len(columns) < 2 or len(set(map(len, columns.values()))) > 1:
        shapes = some([f"{name} {one.shape}" for name, one in arrays.items()])
        raise InputError(
            f"{path}: needs one array of rows, or columns of one length; it has {shapes}"
        )
    if others := [name for name in arrays if name not in columns]:
        warn(f"{path}: left out {some(others)}: not one value for each row")
    return pd.DataFrame(
        {
            name: list(map(_text, one))
            if one.dtype.kind in "SO"
            else one.astype(one.dtype.newbyteorder("="))
            for name, one in columns.items()
        }
    )


def _text(value: Any) -> str:
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)

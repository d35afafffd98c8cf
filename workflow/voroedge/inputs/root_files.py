"""Opening ROOT files and finding their trees, whether TTree or RNTuple."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import uproot
from uproot.source.coalesce import CoalesceConfig

from voroedge.core.errors import InputError, some
from voroedge.core.files import file_and_tree
from voroedge.inputs.addresses import TIMEOUT, client_settings, encoded, fault_of

_TREE_CLASSES = ("TTree", "TNtuple", "TNtupleD", "ROOT::RNTuple")


@contextmanager
def opened_trees(
    path: Path, name: str | None, address: str | None = None
) -> Iterator[dict[str, Any]]:
    """The newest cycle of every tree, or only of the named one. Faults inside become InputError."""
    path, own = file_and_tree(path)
    name = own or name
    try:
        with _remote(address) if address else _local(path) as file:
            held = file.classnames(cycle=False)
            names = [key for key, kind in held.items() if kind in _TREE_CLASSES]
            if name is not None and name.partition(";")[0] not in names:
                raise InputError(f"{path}: has no tree {name}; its trees: {some(names)}")
            if not names:
                raise InputError(
                    f"{path}: has no tree; it holds {some(list(held)) if held else 'nothing'}"
                )
            yield {key: file[key] for key in (names if name is None else [name])}
    except (InputError, Warning, MemoryError):
        raise
    except Exception as error:  # A damaged file raises whatever its decompressor or parser does.
        if address:
            raise InputError(f"cannot be read as ROOT: {fault_of(error)}") from None
        cause = " ".join(str(error).split())[:200]
        raise InputError(
            f"{path}: cannot be read as ROOT ({type(error).__name__}: {cause})"
        ) from error


@contextmanager
def _local(path: Path) -> Iterator[Any]:
    # An open file, so that uproot takes no part of the name for an object or a URL.
    with path.open("rb") as stream, uproot.open(stream, array_cache=None) as file:
        if file.file.fEND > path.stat().st_size:
            raise InputError(f"{path}: is cut short of its {file.file.fEND:,} bytes")
        yield file


def _remote(address: str) -> Any:
    if address.startswith("root"):  # This source needs no library beside the XRootD client.
        handler = uproot.MultithreadedXRootDSource
        return uproot.open({address: None}, handler=handler, array_cache=None, timeout=TIMEOUT)
    web = {address.partition(":")[0]: {"client_kwargs": client_settings(), "encoded": True}}
    # By default uproot also fetches what lies between two baskets: other branches.
    no_gaps = CoalesceConfig(max_range_gap=0)
    return uproot.open({encoded(address): None}, array_cache=None, coalesce_config=no_gaps, **web)


def only_one(trees: dict[str, Any], path: Path) -> str:
    """The name of the one candidate; empty ones give way."""
    names = [name for name, tree in trees.items() if tree.num_entries] or list(trees)[:1]
    if len(names) > 1:
        raise InputError(f"{path}: the trees {some(names)} would all do; choose with --tree")
    return names[0]

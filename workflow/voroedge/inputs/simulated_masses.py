"""The masses with which the workflow simulated a file, from the provenance kept with it."""

import json
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError
from voroedge.core.files import file_and_tree, kind_of

_ASK = "give them with --calibration-masses"


def simulated_masses(paths: list[Path]) -> list[float]:
    """They must be the same for all the files."""
    first, *later = map(_masses, paths)
    for path, masses in zip(paths[1:], later, strict=True):
        if masses != first:
            raise InputError(f"{path}: has the masses {masses}, but {paths[0]} has {first}")
    return first


def _masses(path: Path) -> list[float]:
    path = file_and_tree(path)[0]
    beside = path.with_name(f"{path.name.partition('.')[0]}.json")
    try:
        provenance = json.loads(beside.read_bytes()) if beside.is_file() else _inside(path)
        return [float(mass) for mass in provenance["masses"]]
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise InputError(
            f"{path}: neither it nor a file {beside.name} beside it states its masses; {_ASK}"
        ) from error


def _inside(path: Path) -> Any:
    """As in the package's example."""
    import uproot  # It takes half a second.

    if kind_of(path) != "root":
        return {}
    with path.open("rb") as stream, uproot.open(stream) as file:
        return json.loads(str(file["settings"]))["batches"][0]

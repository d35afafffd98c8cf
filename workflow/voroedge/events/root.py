"""ROOT files, read in chunks through uproot: NanoAOD and parton-level `LHEF` trees."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np
import uproot

from voroedge.arrays import Floats, Ints
from voroedge.errors import InputError
from voroedge.events.records import Chunk, GeneratorRecord, Objects, Reconstructed, link_mothers
from voroedge.physics.fourvectors import from_collider, from_momentum_and_mass

_CHUNK_EVENTS = 100_000
_COLLIDER = ("pt", "eta", "phi", "mass")

Arrays = dict[str, Any]


def _floats(array: Any) -> Floats:
    return np.asarray(ak.ravel(array), dtype=np.float64)


def _ints(array: Any) -> Ints:
    return np.asarray(ak.ravel(array), dtype=np.int64)


def _objects(arrays: Arrays, *names: str) -> Objects:
    def joined(field: str) -> Any:
        return ak.concatenate([arrays[f"{name}_{field}"] for name in names], axis=1)

    sizes = _ints(ak.num(joined("pt")))
    event = np.repeat(np.arange(len(sizes)), sizes)
    charge = _ints(joined("charge")) if f"{names[0]}_charge" in arrays else np.zeros_like(event)
    return Objects(event, from_collider(*(_floats(joined(f)) for f in _COLLIDER)), charge)


def _nanoaod(arrays: Arrays, weight: Floats) -> Reconstructed:
    return Reconstructed(_objects(arrays, "Electron", "Muon"), _objects(arrays, "Jet"), weight)


def _lhef(arrays: Arrays, weight: Floats) -> GeneratorRecord:
    pid, status, position = (_ints(arrays[f"Particle.{f}"]) for f in ("PID", "Status", "Mother1"))
    event, mother = link_mothers(_ints(ak.num(arrays["Particle.PID"])), position)
    # From the mass, not the stored energy, which in single precision cancels badly in m^2.
    momentum = np.column_stack([_floats(arrays[f"Particle.P{axis}"]) for axis in "xyz"])
    four = from_momentum_and_mass(momentum, _floats(arrays["Particle.M"]))
    return GeneratorRecord(event, pid, status, mother, four, weight)


@dataclass(frozen=True)
class _Layout:
    branches: list[str]
    weight: str
    convert: Callable[[Arrays, Floats], Chunk]


_LAYOUTS = {
    "Events": _Layout(
        [f"{name}_{field}" for name in ("Electron", "Muon", "Jet") for field in _COLLIDER]
        + ["Electron_charge", "Muon_charge"],
        "genWeight",
        _nanoaod,
    ),
    "LHEF": _Layout(
        [f"Particle.{field}" for field in ("PID", "Status", "Mother1", "Px", "Py", "Pz", "M")],
        "Event.Weight",
        _lhef,
    ),
}


def read_root(path: Path) -> Iterator[Chunk]:
    """Chunks of the file's events."""
    try:
        # An open file, so that uproot takes no part of the name for an object or a URL.
        with path.open("rb") as stream, uproot.open(stream, array_cache=None) as file:
            yield from _chunks(file, path)
    except InputError:
        raise
    except Exception as error:  # A damaged file raises whatever its decompressor or parser does.
        cause = " ".join(str(error).split())[:200]
        raise InputError(
            f"{path}: cannot be read as ROOT ({type(error).__name__}: {cause})"
        ) from error


def _chunks(file: Any, path: Path) -> Iterator[Chunk]:
    held = file.keys(cycle=False)
    name = next((name for name in _LAYOUTS if name in held), None)
    if name is None:
        raise InputError(
            f"{path}: needs a NanoAOD tree 'Events' or an ExRootAnalysis tree 'LHEF', "
            f"but holds {', '.join(held) or 'nothing'}"
        )
    tree, layout = file[name], _LAYOUTS[name]
    present = set(tree.keys(full_paths=False))
    if missing := [branch for branch in layout.branches if branch not in present]:
        raise InputError(f"{path}: tree '{name}' lacks the branches {', '.join(missing)}")
    wanted = [branch for branch in (*layout.branches, layout.weight) if branch in present]
    for start in range(0, tree.num_entries, _CHUNK_EVENTS):
        stop = min(start + _CHUNK_EVENTS, tree.num_entries)
        arrays = {
            branch: tree[branch].array(entry_start=start, entry_stop=stop) for branch in wanted
        }
        weight = (
            _floats(arrays[layout.weight]) if layout.weight in arrays else np.ones(stop - start)
        )
        yield layout.convert(arrays, weight)

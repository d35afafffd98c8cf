"""The user's own account of which branches hold what."""

from collections.abc import Mapping, Set
from dataclasses import replace
from pathlib import Path
from typing import Any

from voroedge.core.documents import check_size, read_document
from voroedge.core.errors import InputError
from voroedge.inputs.events.root_branches import (
    FIELDS,
    USUAL_KINDS,
    Collection,
    Layout,
    full_path,
    gaps,
    recognise,
)
from voroedge.inputs.options import GEV_IN, BranchMap
from voroedge.kinematics.signature import OBJECTS

_KEYS = ("version", "tree", "units", "weight", "met", "met_phi", *(f"{kind}s" for kind in OBJECTS))


def read_map(given: BranchMap | None) -> dict[str, Any] | None:
    """With its keys in lower case, and checked as far as that needs no tree."""
    if given is None:
        return None
    name = "the branch map" if isinstance(given, Mapping) else str(given)
    document = given if isinstance(given, Mapping) else read_document(Path(given))
    check_size(document, name)
    if not (isinstance(document, Mapping) and document):
        raise InputError(f"{name}: a branch map needs the keys leptons and jets")
    found = _lowered(document, name)
    if unknown := [key for key in found if key not in _KEYS]:
        raise InputError(
            f"{name}: unknown key {', '.join(unknown)}; the keys are {', '.join(_KEYS)}"
        )
    if str(found.get("version", 1)).strip() not in ("1", "1.0"):
        raise InputError(f"{name}: version {found['version']}, but this voroedge reads 1")
    for key in "tree", "units", "weight", "met", "met_phi":
        if not isinstance(found.get(key), str | None):
            raise InputError(f"{name}: {key} must be a name, not {found[key]!r}")
    units = {one.lower(): one for one in GEV_IN}
    if found.get("units") and found["units"].lower() not in units:
        raise InputError(f"{name}: units must be GeV or MeV, not {found['units']!r}")
    return found | {"units": units.get((found.get("units") or "").lower())}


def _lowered(mapping: Mapping[Any, Any], place: str) -> dict[str, Any]:
    found = {str(key).strip().lower(): value for key, value in mapping.items()}
    if len(found) < len(mapping):
        raise InputError(f"{place}: a key is given twice, in different letter case")
    return found


def from_map(
    branches: Mapping[str, Any], paths: list[str], kinds: Set[str] = USUAL_KINDS
) -> Layout:
    """Errors name the key. A map without leptons and jets only adds to what is recognised."""
    is_whole = bool({"leptons", "jets"} & set(branches))
    mapped = [
        k
        for k in OBJECTS
        if (f"{k}s" in branches and k in kinds | USUAL_KINDS) or (is_whole and k in kinds)
    ]
    layout = Layout() if is_whole else recognise(paths, kinds - set(mapped))
    named: dict[str, Any] = {
        f"{k}s": _mapped(branches.get(f"{k}s"), f"{k}s", paths) for k in mapped
    }
    named |= {
        key: full_path(branches[key], paths, key)
        for key in ("weight", "met", "met_phi")
        if branches.get(key)
    }
    return replace(layout, stated_units=branches.get("units"), **named)


def _mapped(entries: Any, key: str, paths: list[str]) -> list[Collection]:
    entries = [entries] if isinstance(entries, Mapping) else entries
    if not (isinstance(entries, list) and entries and all(isinstance(e, Mapping) for e in entries)):
        raise InputError(
            f"{key} must be a list of entries such as {{pt: BRANCH, eta: BRANCH, ...}}"
        )
    collections = []
    for index, entry in enumerate(entries):
        place = f"{key}[{index}]"
        collection = _lowered(entry, place)
        for name, value in collection.items():
            if name not in FIELDS:
                raise InputError(f"{place}.{name}: unknown; the fields are {', '.join(FIELDS)}")
            if name in ("charge", "pid", "mass") and type(value) in (int, float):
                _check_constant(name, value, f"{place}.{name}", key == "leptons")
            else:
                collection[name] = full_path(value, paths, f"{place}.{name}")
        if lacking := gaps(collection, key[:-1]):
            raise InputError(f"{place} lacks {lacking}")
        if collection in collections:
            raise InputError(
                f"{place} repeats an earlier entry, which would count its objects twice"
            )
        collections.append(collection)
    return collections


def _check_constant(name: str, value: float, place: str, is_lepton: bool) -> None:
    if not abs(value) < 1e9 or (is_lepton and name == "pid" and abs(value) not in (0, 11, 13)):
        raise InputError(
            f"{place}: {value} is no {'lepton code, 11 or 13' if name == 'pid' else name}"
        )

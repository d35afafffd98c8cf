"""Which branches of a ROOT tree hold the leptons and jets: recognised, or from the user's map."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from voroedge.core.errors import InputError

Collection = dict[str, str | int]
"""From a field to its branch. `charge`, `pid` and `mass` may be constants instead."""

FIELDS = ("pt", "eta", "phi", "px", "py", "pz", "mass", "energy", "charge", "pid")
PARTICLE_FIELDS = ("PID", "Status", "Mother1", "Px", "Py", "Pz", "M")
_SPELLINGS = {name: name for name in FIELDS} | {
    **{"m": "mass", "e": "energy", "q": "charge"},
    **dict.fromkeys(["type", "pdgid"], "pid"),
}
_KINDS = {
    "electron": "electrons?|ele?|analysiselectronsauxdyn",
    "muon": "muons?|mu|analysismuonsauxdyn",
    "lepton": r"leptons?|leps?|l(?=\d)",
    "jet": r"jets?|analysisjetsauxdyn|j(?=\d)",
}
_BRANCH = re.compile(
    "(?P<prefix>(?:{})(?P<number>_?[0-9]+)?)[._]?(?P<field>{})".format(
        "|".join(f"(?P<{kind}>{names})" for kind, names in _KINDS.items()), "|".join(_SPELLINGS)
    ),
    re.IGNORECASE,
)
_WEIGHTS = (
    *("genweight", "event.weight", "mcweight", "eventinfoauxdyn.mceventweights"),
    *("eventweight", "event_weight", "weight"),
)
_IN_MEV = {"lep_E", "AnalysisJetsAuxDyn.pt"}


@dataclass(frozen=True)
class Layout:
    """A generator's `particles`, or else reconstructed `leptons` and `jets`."""

    particles: dict[str, str] = field(default_factory=dict)
    leptons: list[Collection] = field(default_factory=list)
    jets: list[Collection] = field(default_factory=list)
    weight: str | None = None
    units: str | None = None


class Unrecognised(InputError):
    """The message says what the tree lacks."""


def last_name(path: str) -> str:
    return path.rpartition("/")[2]


def recognise(paths: list[str]) -> Layout:
    """From a tree's branches, by their full paths."""
    by_name = {last_name(path): path for path in reversed(paths)}
    lowered = {name.lower(): path for name, path in by_name.items()}
    weight = next((lowered[name] for name in _WEIGHTS if name in lowered), None)
    if "Particle.Mother1" in by_name:
        wanted = {name: f"Particle.{name}" for name in PARTICLE_FIELDS}
        if "Particle.M" not in by_name:
            wanted["E"] = wanted.pop("M").replace(".M", ".E")
        if missing := [name for name in wanted.values() if name not in by_name]:
            raise Unrecognised(f"lacks {', '.join(missing)}")
        return Layout({key: by_name[name] for key, name in wanted.items()}, weight=weight)

    found = {kind: _collections(by_name, kind) for kind in _KINDS}
    for kind, pid in ("electron", 11), ("muon", 13):
        found[kind] = [{"pid": pid} | one if "charge" in one else one for one in found[kind]]
    separate = found["electron"] + found["muon"]
    leptons = separate if found["electron"] and found["muon"] else found["lepton"] or separate
    lacking = [
        *([] if leptons else ["lepton branches, such as Electron_pt, Muon.PT or lep_pt"]),
        *([] if found["jet"] else ["jet branches, such as Jet_pt or Jet.PT"]),
    ]
    if lacking:
        raise Unrecognised(f"has no {', and no '.join(lacking)}")
    for collections, is_lepton in (leptons, True), (found["jet"], False):
        for one in collections:
            if gaps := _gaps(one, is_lepton):
                raise Unrecognised(f"has {one.get('pt') or one['px']} but no {gaps} to go with it")
    units = "MeV" if _IN_MEV & set(by_name) else None
    return Layout({}, leptons, found["jet"], weight, units)


def _collections(by_name: dict[str, str], kind: str) -> list[Collection]:
    """One list of objects such as Jet_pt, or else single objects such as jet1_pt and jet2_pt."""
    lists: dict[str, Collection] = {}
    singles: dict[str, Collection] = {}
    for name, path in sorted(by_name.items()):
        if (parts := _BRANCH.fullmatch(name)) and parts[kind]:
            collection = (singles if parts["number"] else lists).setdefault(parts["prefix"], {})
            collection[_SPELLINGS[parts["field"].lower()]] = path
    lists, singles = (
        {k: c for k, c in g.items() if {"pt", "px"} & set(c)} for g in (lists, singles)
    )
    if len(lists) > 1 or (not lists and len({re.sub(r"\d", "", key) for key in singles}) > 1):
        raise Unrecognised(f"has several sets of {kind}s: {', '.join(lists or singles)}")
    return list((lists or singles).values())


def _gaps(collection: Collection, is_lepton: bool) -> str:
    """What a collection still needs. Leptons can do without a mass, and jets without a charge."""
    momenta = ("pt", "eta", "phi"), ("px", "py", "pz")
    gaps = min(([name for name in names if name not in collection] for names in momenta), key=len)
    either = ("charge", "pid") if is_lepton else ("mass", "energy")
    return ", ".join(gaps if set(either) & set(collection) else [*gaps, " or ".join(either)])


def from_map(branches: Mapping[str, Any], paths: list[str]) -> Layout:
    """Checks a branch map against a tree. Errors name the key."""
    known = ("version", "tree", "units", "weight", "leptons", "jets")
    if unknown := [str(key) for key in branches if key not in known]:
        raise InputError(f"unknown key {', '.join(unknown)}; the keys are {', '.join(known)}")
    if branches.get("version", 1) != 1:
        raise InputError(f"version {branches['version']}, but this voroedge reads 1")
    if branches.get("units") not in (None, "GeV", "MeV"):
        raise InputError(f"units must be GeV or MeV, not {branches['units']!r}")
    leptons, jets = (_mapped(branches.get(key), key, paths) for key in ("leptons", "jets"))
    weight = full_path(branches["weight"], paths, "weight") if "weight" in branches else None
    return Layout({}, leptons, jets, weight, branches.get("units"))


def _mapped(entries: Any, key: str, paths: list[str]) -> list[Collection]:
    entries = [entries] if isinstance(entries, Mapping) else entries
    if not (isinstance(entries, list) and entries and all(isinstance(e, Mapping) for e in entries)):
        raise InputError(
            f"{key} must be a list of entries such as {{pt: BRANCH, eta: BRANCH, ...}}"
        )
    collections = []
    for index, entry in enumerate(entries):
        place, collection = f"{key}[{index}]", dict(entry)
        for name, value in entry.items():
            if name not in FIELDS:
                raise InputError(f"{place}.{name}: unknown; the fields are {', '.join(FIELDS)}")
            if not (type(value) in (int, float) and name in ("charge", "pid", "mass")):
                collection[name] = full_path(value, paths, f"{place}.{name}")
        if gaps := _gaps(collection, is_lepton=key == "leptons"):
            raise InputError(f"{place} lacks {gaps}")
        collections.append(collection)
    return collections


def full_path(name: Any, paths: list[str], place: str) -> str:
    matches = [name] if name in paths else sorted({p for p in paths if last_name(p) == name})
    if len(matches) == 1:
        return str(matches[0])
    if matches:
        raise InputError(f"{place}: {name} could be {' or '.join(matches[:4])}; give the full path")
    raise InputError(f"{place}: the tree has no branch {name}; {likely_branches(paths)}")


def likely_branches(paths: list[str], most: int = 12) -> str:
    momenta = [path for path in paths if re.search(r"(?i)p_?[tx]\d*$", path)]
    momenta.sort(key=lambda path: not re.search(r"(?i)lep|ele|mu|jet", path))
    chosen = list(dict.fromkeys(momenta or paths))
    return f"likely branches: {', '.join(chosen[:most]) or 'none'}{', ...' * (len(chosen) > most)}"

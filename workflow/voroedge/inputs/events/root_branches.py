"""Which branches of a ROOT tree hold the leptons, jets, photons and taus, by their names."""

import difflib
import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from voroedge.core.errors import InputError, some

Collection = dict[str, str | int]
"""From a field to its branch. `charge`, `pid` and `mass` may be constants instead."""

FIELDS = ("pt", "eta", "phi", "px", "py", "pz", "mass", "energy", "charge", "pid", "p4")
PARTICLE_FIELDS = ("PID", "Status", "Mother1", "Px", "Py", "Pz", "M")
_SPELLINGS = {name: name for name in FIELDS} | {
    **{"m": "mass", "e": "energy", "q": "charge"},
    **dict.fromkeys(["type", "pdgid"], "pid"),
    **dict.fromkeys(["tlv", "lv", "4vec"], "p4"),
}
_KINDS = {
    "electron": "electrons?|ele?|analysiselectronsauxdyn",
    "muon": "muons?|mu|analysismuonsauxdyn",
    "lepton": r"leptons?|leps?|l(?=\d)",
    "jet": r"jets?|analysisjetsauxdyn|j(?=\d)",
    "photon": "photons?|pho?|gamma|analysisphotonsauxdyn",
    "tau": "taus?|analysistaujetsauxdyn",
}
_BRANCH = re.compile(
    "(?P<prefix>(?:{})(?P<number>_?[0-9]+)?)[._]?(?P<field>{})".format(
        "|".join(f"(?P<{kind}>{names})" for kind, names in _KINDS.items()), "|".join(_SPELLINGS)
    ),
    re.IGNORECASE,
)
# As in lep_pt_0 and jet_pt1.
_NUMBER_LAST = re.compile(rf"([a-z]+)[._]({'|'.join(_SPELLINGS)})_?([0-9]+)", re.IGNORECASE)
_GENERATOR_WEIGHTS = ("genweight", "event.weight", "mcweight", "eventinfoauxdyn.mceventweights")
_WEIGHTS = (
    *_GENERATOR_WEIGHTS,
    *("eventweight", "event_weight", "weight", "weight_mc", "mc_weight", "evtweight", "evt_weight"),
)
# Such as MuonTight.PT or ak4jet_pt: what an object's list is called when there may be several.
_VARIANT = re.compile(
    r"(?P<prefix>\w*?(?:(?P<electron>electron)|(?P<muon>muon)|(?P<lepton>lepton)|(?P<jet>jet))"
    r"[a-z0-9]*(?:_[a-z0-9]+)??)[._](?:pt|px|p4)",
    re.IGNORECASE,
)
_NO_MEASUREMENT = re.compile(
    "gen|truth|true|^mc|lhe|trig|hlt|l1|sub|fat|large|soft|track|fsr", re.IGNORECASE
)
_MOMENTA = {"pt", "px", "p4"}
_IN_MEV = {"lep_E", "AnalysisJetsAuxDyn.pt"}
_EXAMPLES = {"lepton": "Electron_pt, Muon.PT or lep_pt", "jet": "Jet_pt or Jet.PT"}
_EXAMPLES |= {"photon": "Photon_pt or Photon.PT", "tau": "Tau_pt or Jet.TauTag"}
USUAL_KINDS = frozenset(["lepton", "jet"])


@dataclass(frozen=True)
class Layout:
    """A generator's `particles`, or else reconstructed objects.

    tau_tag: where the taus are among the jets, the branch that marks them.
    absent_flags: the mass points that a cut names and the tree lacks, with the value they take.
    """

    particles: dict[str, str] = field(default_factory=dict)
    leptons: list[Collection] = field(default_factory=list)
    jets: list[Collection] = field(default_factory=list)
    weight: str | None = None
    units: str | None = None
    met: str | None = None
    met_phi: str | None = None
    stated_units: str | None = None
    notes: list[str] = field(default_factory=list)
    absent_flags: dict[str, bool] = field(default_factory=dict)
    photons: list[Collection] = field(default_factory=list)
    taus: list[Collection] = field(default_factory=list)
    tau_tag: str | None = None

    @property
    def collections(self) -> list[Collection]:
        return self.leptons + self.jets + self.photons + self.taus


class Unrecognised(InputError):
    """The message says what the tree lacks. is_of_events: it is no table, whatever it lacks."""

    def __init__(self, message: str, is_of_events: bool = False) -> None:
        super().__init__(message)
        self.is_of_events = is_of_events


def last_name(path: str) -> str:
    """An RNTuple has a colon where a TTree has a dot."""
    return path.rpartition("/")[2].replace(":", ".")


def plain_branch(path: str) -> str:
    """A record's field, such as Jet.pt, as NanoAOD spells it."""
    return last_name(path).replace(".", "_")


def first_of(names: Sequence[str], paths: list[str]) -> str | None:
    """The branch with the first of these names that the tree has, in any letter case."""
    lowered = _by_lower_name(tuple(paths))
    return next((lowered[name] for name in names if name in lowered), None)


@lru_cache(maxsize=1)
def _by_lower_name(paths: tuple[str, ...]) -> dict[str, str]:
    return {last_name(path).lower(): path for path in reversed(paths)}


def generator_weight(paths: list[str]) -> str | None:
    """Not a branch such as `weight`, which may have been normalised already."""
    return first_of(_GENERATOR_WEIGHTS, paths)


def momentum_branch(collection: Collection) -> str:
    return str(next(collection[key] for key in ("pt", "px", "p4") if key in collection))


def is_of_events(paths: list[str], kinds: Set[str]) -> bool:
    try:
        recognise(paths, kinds)
    except Unrecognised as error:
        return error.is_of_events
    return True


def recognise(paths: list[str], kinds: Set[str] = USUAL_KINDS) -> Layout:
    """From a tree's branches, by their full paths. kinds: of the objects that it must have."""
    by_name = {last_name(path): path for path in reversed(paths)}
    weight = first_of(_WEIGHTS, paths)
    if "Particle.Mother1" in by_name:
        wanted = {name: f"Particle.{name}" for name in PARTICLE_FIELDS}
        if "Particle.M" not in by_name:
            wanted["E"] = wanted.pop("M").replace(".M", ".E")
        if missing := [name for name in wanted.values() if name not in by_name]:
            raise Unrecognised(f"lacks {', '.join(missing)}")
        return Layout({key: by_name[name] for key, name in wanted.items()}, weight=weight)

    sought = [kind for kind in _KINDS if kind in (*kinds, "electron", "muon", *USUAL_KINDS)]
    found = {kind: _collections(by_name, kind) for kind in sought}
    if not found["jet"]:
        numbers_last = ((_NUMBER_LAST.fullmatch(name), path) for name, path in by_name.items())
        renamed = {one.expand(r"\1\3_\2"): path for one, path in numbers_last if one}
        found = {kind: own or _collections(renamed, kind) for kind, own in found.items()}
    notes = []
    for kind in (kind for kind in ("electron", "muon", "jet") if not found[kind]):
        if kind == "jet" or not found["lepton"]:
            found[kind] = _variant(by_name, kind)
            notes += [
                f"its {kind}s are taken from {last_name(str(one[key]))}"
                for one in found[kind]
                for key in _MOMENTA & set(one)
            ]
    for kind, pid in ("electron", 11), ("muon", 13):
        found[kind] = [{"pid": pid} | one if "charge" in one else one for one in found[kind]]
    separate = found["electron"] + found["muon"]
    leptons = separate if found["electron"] and found["muon"] else found["lepton"] or separate
    own = {kind: found.get(kind, []) for kind in _EXAMPLES} | {"lepton": leptons}
    tau_tag = by_name.get("Jet.TauTag") if "tau" in kinds and not own["tau"] else None
    absent = [k for k in own if k in kinds and not own[k] and not (k == "tau" and tau_tag)]
    if lacking := [f"{kind} branches, such as {_EXAMPLES[kind]}" for kind in absent]:
        raise Unrecognised(f"has no {', and no '.join(lacking)}", bool(leptons and own["jet"]))
    for kind, collections in own.items():
        for one in collections:
            if lacks := gaps(one, kind):
                raise Unrecognised(f"has {momentum_branch(one)} but no {lacks} to go with it")
    if (flavors := {one.get("pid") for one in leptons}) in ({11}, {13}):
        notes.append(f"has no {'muon' if flavors == {11} else 'electron'} branches that we know")
    units = "MeV" if _IN_MEV & set(by_name) else None
    others: dict[str, Any] = {"photons": own["photon"], "taus": own["tau"], "tau_tag": tau_tag}
    return Layout({}, leptons, own["jet"], weight, units, notes=notes, **others)


def lookalikes(paths: list[str]) -> list[str]:
    """The momenta of all that is named like a lepton or a jet."""
    counters = {f"n{last_name(path)}" for path in paths}
    named = ((path, last_name(path)) for path in paths)
    return [path for path, name in named if _VARIANT.fullmatch(name) and name not in counters]


def _variant(by_name: dict[str, str], kind: str) -> list[Collection]:
    """For want of the plain name: the one other list of that kind, if there is one."""
    matches = (_VARIANT.fullmatch(name) for name in lookalikes(list(by_name)))
    prefixes = {one["prefix"] for one in matches if one and one[kind]}
    found: dict[str, Collection] = {}
    for prefix in sorted(one for one in prefixes if not _NO_MEASUREMENT.search(one)):
        own = {
            name[len(prefix) + 1 :].lower(): p
            for name, p in by_name.items()
            if name[: len(prefix) + 1] in (f"{prefix}.", f"{prefix}_")
        }
        collection: Collection = {_SPELLINGS[key]: p for key, p in own.items() if key in _SPELLINGS}
        found |= {} if gaps(collection, kind) else {prefix: collection}
    if len(found) > 1:
        raise Unrecognised(f"has several sets of {kind}s: {some(list(found))}", is_of_events=True)
    return list(found.values())


def _collections(by_name: dict[str, str], kind: str) -> list[Collection]:
    """One list of objects such as Jet_pt, or else single objects such as jet1_pt and jet2_pt."""
    lists: dict[str, Collection] = {}
    singles: dict[str, Collection] = {}
    for name, path in sorted(by_name.items()):
        if (parts := _BRANCH.fullmatch(name)) and parts[kind]:
            collection = (singles if parts["number"] else lists).setdefault(parts["prefix"], {})
            collection[_SPELLINGS[parts["field"].lower()]] = path
    lists, singles = ({k: c for k, c in g.items() if _MOMENTA & set(c)} for g in (lists, singles))
    if len(lists) > 1 or (not lists and len({re.sub(r"\d", "", key) for key in singles}) > 1):
        raise Unrecognised(f"has several sets of {kind}s: {some(list(lists or singles))}")
    return list((lists or singles).values())


def gaps(collection: Collection, kind: str) -> str:
    """What a collection still needs. Only jets need a mass, and only leptons a charge."""
    is_lepton = kind not in ("jet", "photon", "tau")
    momenta = [("p4",)] if "p4" in collection else [("pt", "eta", "phi"), ("px", "py", "pz")]
    lacks = min(([name for name in names if name not in collection] for names in momenta), key=len)
    either = ("charge", "pid") if is_lepton else ("mass", "energy")
    is_whole = set(either) & set(collection) or ("p4" in collection and not is_lepton)
    return ", ".join(
        lacks if is_whole or kind in ("photon", "tau") else [*lacks, " or ".join(either)]
    )


def full_path(name: Any, paths: list[str], place: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"{place}: must be a branch's name, not {str(name)[:40]}")
    wanted = name.strip().replace(":", ".")
    matches = [name] if name in paths else sorted({p for p in paths if last_name(p) == wanted})
    matches = matches or sorted({p for p in paths if plain_branch(p) == plain_branch(wanted)})
    if len(matches) == 1:
        return str(matches[0])
    if matches:
        raise InputError(f"{place}: {name} could be {' or '.join(matches[:4])}; give the full path")
    by_case = {last_name(path).lower(): last_name(path) for path in paths}
    close = [
        by_case[one] for one in difflib.get_close_matches(wanted.lower()[:100], by_case, 4, 0.7)
    ]
    likely = f"likely branches: {some(close)}" if close else likely_branches(paths)
    raise InputError(f"{place}: the tree has no branch {name}; {likely}")


def likely_branches(paths: list[str]) -> str:
    momenta = [path for path in paths if re.search(r"(?i)p_?[tx]\d*$", path)]
    momenta.sort(key=lambda path: not re.search(r"(?i)lep|ele|mu|jet", path))
    chosen = list(dict.fromkeys(momenta or paths))
    return f"likely branches: {some(chosen, 8)}"

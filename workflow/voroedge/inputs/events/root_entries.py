"""A stretch of a tree's entries, as arrays of objects."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.records import Missing, Objects, link_mothers
from voroedge.inputs.events.root_branches import Collection, Layout, full_path, plain_branch
from voroedge.inputs.expressions import Cut
from voroedge.kinematics.fourvectors import from_collider, from_momentum_and_mass

CHUNK_EVENTS = 50_000

_MUON_MASS = 0.10566
_MISSING_PT = ("met_pt", "pfmet_pt", "puppimet_pt", "missinget_met", "met_et", "met_met", "met")
# The members of TLorentzVector, and of ROOT::Math::LorentzVector in its four systems.
_MEMBERS = {
    **{"fX": "px", "fY": "py", "fZ": "pz", "fPt": "pt", "fEta": "eta", "fPhi": "phi"},
    **{"fE": "energy", "fT": "energy", "fM": "mass"},
}


@dataclass(frozen=True)
class Entries:
    """branches: all the tree's, by their full paths."""

    path: Path
    tree: Any
    branches: list[str]
    layout: Layout
    start: int
    stop: int
    to_gev: float = 1
    _read: dict[str | tuple[str, str], Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.stop - self.start

    @cached_property
    def by_plain_name(self) -> dict[str, str]:
        return {plain_branch(path): path for path in reversed(self.branches)}

    def chunks(self, total: int, to_gev: float = 1) -> Iterator["Entries"]:
        """The tree's first `total`, a chunk at a time. There is at least one."""
        for start in range(0, total or 1, CHUNK_EVENTS):
            stop = min(start + CHUNK_EVENTS, total)
            yield replace(self, start=start, stop=stop, to_gev=to_gev, _read={})

    def _stored(self, branch: str) -> Any:
        if branch in self.layout.absent_flags:
            return ak.Array(np.full(len(self), self.layout.absent_flags[branch]))
        if branch not in self._read:
            self._read[branch] = self.tree[branch].array(
                entry_start=self.start, entry_stop=self.stop
            )
        return self._read[branch]

    def full_path(self, name: str, expression: Cut) -> str:
        place = f"{self.path}: the {expression.noun} {expression.text}"
        return full_path(name, self.branches, place)

    def numbers(self, branch: str) -> Any:
        """A number or a list of them for each event."""
        array = self._stored(branch)
        if array.fields or array.ndim > 2 or "string" in str(array.type):
            hint = "; a four-vector is the field p4" if array.fields else ""
            kind = str(array.type.content)[:80]
            raise InputError(f"{self.path}: branch {branch} holds {kind}, not numbers{hint}")
        return array

    def sizes(self, branch: str) -> Ints:
        """How many values each event has."""
        if (key := (branch, "sizes")) not in self._read:
            array = self._stored(branch)
            while array.fields:
                array = array[array.fields[0]]
            self._read[key] = np.asarray(ak.num(_as_lists(array)), np.int64)
        return np.asarray(self._read[key])

    def flat(self, branch: str) -> Any:
        """The events' numbers end to end, as stored."""
        if (key := (branch, "flat")) not in self._read:
            self._read[key] = np.asarray(ak.ravel(self.numbers(branch)))
        return self._read[key]

    def first(self, branch: str, default: float) -> Floats:
        values = self.numbers(branch)
        if values.ndim == 1 and not values.layout.is_option:
            return np.asarray(values, dtype=np.float64)
        values = ak.firsts(_as_lists(values))
        return np.asarray(ak.fill_none(values, default), dtype=np.float64)

    def columns(self, branches: Mapping[str, str | int]) -> tuple[Ints, dict[str, Any]]:
        """The number of objects in each event, and their values end to end, as stored."""
        names = {key: name for key, name in branches.items() if isinstance(name, str)}
        values: dict[str, Any] = {}
        for key, name in names.items():
            values |= self._members(name) if key == "p4" else {key: self.flat(name)}
        first, *others = names.values()
        sizes = self.sizes(first)
        for other in others:
            if (differs := self.sizes(other) != sizes).any():
                event = self.start + differs.argmax()
                raise InputError(
                    f"{self.path}, event {event}: {first} and {other} differ in length"
                )
        constants = {k: np.full(sizes.sum(), v) for k, v in branches.items() if k not in names}
        return sizes, constants | values

    def _members(self, branch: str) -> dict[str, Any]:
        found, waiting = {}, [self._stored(branch)]
        while waiting:
            record = waiting.pop()
            for name in record.fields:
                waiting.append(record[name])
                if member := _MEMBERS.get(name.rpartition(".")[2]):
                    found[member] = np.asarray(ak.ravel(record[name]))
        if len(found) != 4:
            raise InputError(f"{self.path}: branch {branch} holds no four-vectors")
        return found

    def weights(self) -> Floats:
        if (branch := self.layout.weight) is None:
            return np.ones(len(self))
        weight = self.first(branch, 1)
        # ATLAS open data has this branch in real data too, filled with zeros.
        return weight + 1 if branch == "mcWeight" and not weight.any() else weight

    def missing(self, needs_phi: bool) -> Missing:
        """By the names that the experiments give it."""
        named = {plain_branch(path).lower(): path for path in self.branches}
        size = self.layout.met or next((named[one] for one in _MISSING_PT if one in named), None)
        has_components = {"met_px", "met_py"} <= set(named)
        stem = plain_branch(size or "").lower()
        likely = f"{stem.rpartition('_')[0]}_phi", f"{stem}_phi", f"{stem}phi"
        phi = self.layout.met_phi or next((named[one] for one in likely if one in named), None)
        if size and (phi or not needs_phi):
            direction = self.first(phi, 0) if phi and needs_phi else None
            return Missing(self.to_gev * self.first(size, 0), direction)
        if has_components and not self.layout.met:
            px, py = (self.to_gev * self.first(named[f"met_p{axis}"], 0) for axis in "xy")
            return Missing.of(px, py)
        if size:
            remedy = "name it in a branch map, as met_phi"
            raise InputError(f"{self.path}: has no azimuth to go with {size}; {remedy}")
        is_physlite = any(name.startswith("met_core") for name in named)
        cause = (
            "PHYSLITE keeps only the parts of one"
            if is_physlite
            else "name it in a branch map, as met"
        )
        raise InputError(f"{self.path}: has no missing momentum that we know; {cause}")

    def particles(self) -> tuple[Ints, Ints, Ints, Ints, Floats]:
        sizes, values = self.columns(self.layout.particles)
        pid, status, place = (values[key].astype(np.int64) for key in ("PID", "Status", "Mother1"))
        # An older ExRootAnalysis counts the mothers from 1, and writes 0 for none.
        counts_from_one = (
            place.min(initial=0) == 0 and not place[(np.cumsum(sizes) - sizes)[sizes > 0]].any()
        )
        event, mother = link_mothers(sizes, place - counts_from_one)
        names = {"Px": "px", "Py": "py", "Pz": "pz", "M": "mass", "E": "energy"}
        fields = {names[key]: column for key, column in values.items() if key in names}
        return event, pid, status, mother, self._momentum(fields, pid)

    def objects(self, collection: Collection) -> tuple[Objects, Bools]:
        """With the signed code as their flavor. Also which of the stored ones they are."""
        sizes, values = self.columns(collection)
        event = np.repeat(np.arange(len(sizes)), sizes)
        pid = np.nan_to_num(values.get("pid", np.zeros_like(event))).astype(np.int64)
        charge = np.nan_to_num(np.sign(values.get("charge", -pid) * 1.0)).astype(np.int64)
        # Flat trees fill an absent object's place with 0 or -999.
        absent = values["pt"] <= 0 if "pt" in values else (values["px"] == 0) & (values["py"] == 0)
        absent |= values.get("energy", 0) < 0
        # A data frame fills it with NaN. In a list of objects that is a fault.
        size = "pt" if "pt" in values else "px"
        if isinstance(branch := collection.get(size), str) and self.numbers(branch).ndim == 1:
            absent |= np.isnan(values[size])
        present = {key: column[~absent] for key, column in values.items()}
        momentum = self._momentum(present, pid[~absent])
        return Objects(event[~absent], momentum, charge[~absent], pid[~absent]), ~absent

    def _momentum(self, values: Mapping[str, Any], pid: Ints) -> Floats:
        """By way of the mass: in single precision a stored energy cancels badly in m^2."""
        v = {key: column.astype(np.float64) for key, column in values.items()}
        with np.errstate(all="ignore"):
            if {"px", "py", "pz"} <= set(v):
                three = np.column_stack([v["px"], v["py"], v["pz"]])
            else:
                three = from_collider(v["pt"], v["eta"], v["phi"], np.zeros(len(pid)))[:, :3]
            if "mass" in v:
                mass = v["mass"]
            elif "energy" in v:
                squared = v["energy"] ** 2 - (three**2).sum(axis=1)
                noise = 8 * np.finfo(np.result_type(values["energy"], "f4")).eps * v["energy"] ** 2
                mass = np.sqrt(np.where(squared < noise, 0, squared))
            else:
                mass = np.where(np.abs(pid) == 13, _MUON_MASS / self.to_gev, 0)
            return self.to_gev * from_momentum_and_mass(three, mass)


def _as_lists(array: Any) -> Any:
    return array if array.ndim == 2 else array[:, None]

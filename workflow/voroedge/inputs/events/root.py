"""Events from ROOT trees, in chunks, reading only the branches that are needed."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np
import yaml

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events import root_branches
from voroedge.inputs.events.records import (
    Chunk,
    GeneratorRecord,
    Objects,
    Reconstructed,
    link_mothers,
)
from voroedge.inputs.events.root_branches import Collection, Layout, Unrecognised, last_name
from voroedge.inputs.options import GEV_IN, InputOptions
from voroedge.inputs.root_files import only_one, opened_trees
from voroedge.kinematics.fourvectors import (
    from_collider,
    from_momentum_and_mass,
    transverse_momentum,
)

CHUNK_EVENTS = 50_000
_MUON_MASS = 0.10566
# Delphes's first bit; CMS's medium working point for 2018; ATLAS's 70% one.
_B_TAGS = {"Jet.BTag": 0, "Jet_btagDeepFlavB": 0.2783, "jet_MV2c10": 0.8244273}
_LARGEST_MEDIAN_PT = 3000


def read_root(path: Path, options: InputOptions, limit: int | None = None) -> Iterator[Chunk]:
    branches = _branch_map(options)
    with opened_trees(path, options.tree or (branches or {}).get("tree")) as trees:
        tree, layout = _chosen(trees, branches, path)
        b_tag = _b_tag(tree, layout, options, path)
        units = options.units or layout.units
        total = min(tree.num_entries, limit or tree.num_entries)
        for start in range(0, total, CHUNK_EVENTS):
            entries = _Entries(
                path, tree, start, min(start + CHUNK_EVENTS, total), GEV_IN[units or "GeV"]
            )
            weight, progress = entries.weights(layout.weight), entries.stop / total
            if layout.particles:
                yield GeneratorRecord(*entries.particles(layout.particles), weight, progress)
                continue
            leptons = Objects.join([entries.objects(one) for one in layout.leptons])
            jets = Objects.join([entries.objects(one, b_tag) for one in layout.jets])
            if not (start or units):
                _check_units(jets, path)
            yield Reconstructed(
                leptons, jets, weight, progress, b_tag and f"{b_tag[0]} > {b_tag[1]}"
            )


def has_known_branches(path: Path, tree: str | None) -> bool:
    with opened_trees(path, tree) as trees:
        return any(isinstance(_recognised(one), Layout) for one in trees.values())


def _branch_map(options: InputOptions) -> Mapping[str, Any] | None:
    if options.branches is None or isinstance(options.branches, Mapping):
        return options.branches
    try:
        with Path(options.branches).open("rb") as file:
            branches = yaml.safe_load(file.read(2**20))
    except (OSError, yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{options.branches}: {' '.join(str(error).split())}") from error
    if not isinstance(branches, Mapping):
        raise InputError(f"{options.branches}: a branch map needs the keys leptons and jets")
    return branches


def _recognised(tree: Any) -> Layout | Unrecognised:
    try:
        return root_branches.recognise(tree.keys())
    except Unrecognised as error:
        return error


def _chosen(
    trees: dict[str, Any], branches: Mapping[str, Any] | None, path: Path
) -> tuple[Any, Layout]:
    if branches is not None:
        tree = trees[only_one(trees, path)]
        try:
            return tree, root_branches.from_map(branches, tree.keys())
        except InputError as error:
            raise InputError(f"{path}: in the branch map, {error}") from error
    verdicts = {name: _recognised(tree) for name, tree in trees.items()}
    known = {name: layout for name, layout in verdicts.items() if isinstance(layout, Layout)}
    if not known:
        causes = "; ".join(
            f"tree {name} {cause} ({root_branches.likely_branches(trees[name].keys())})"
            for name, cause in verdicts.items()
        )
        raise InputError(f"{path}: {causes}. Give a branch map with --branches")
    name = only_one({name: trees[name] for name in known}, path)
    flavors = {one.get("pid") for one in known[name].leptons}
    if flavors in ({11}, {13}):
        absent = "muon" if flavors == {11} else "electron"
        warnings.warn(f"{path}: tree {name} has no {absent} branches that we know", stacklevel=1)
    return trees[name], known[name]


def _b_tag(
    tree: Any, layout: Layout, options: InputOptions, path: Path
) -> tuple[str, float] | None:
    if layout.particles or not options.only_b_jets:
        return None
    paths = tree.keys()
    usual = [(p, _B_TAGS[last_name(p)]) for p in paths if last_name(p) in _B_TAGS]
    branch, cut = options.b_tag_cut() or next(iter(usual), ("", 0))
    if len(layout.jets) > 1:
        raise InputError(f"{path}: a b tag needs the jets in one list; map only the b jets instead")
    if not branch:
        likely = ", ".join([p for p in paths if "btag" in p.lower()][:8]) or "none"
        raise InputError(f"{path}: say what a b jet is with --b-tag BRANCH:CUT; likely: {likely}")
    return root_branches.full_path(branch, paths, f"{path}: b_tag"), cut


def _check_units(jets: Objects, path: Path) -> None:
    median = np.median(transverse_momentum(jets.momentum)) if len(jets.event) else 0
    if median > _LARGEST_MEDIAN_PT:
        raise InputError(
            f"{path}: the jets' median pT is {median:.0f}, which looks like MeV; say with --units"
        )


@dataclass(frozen=True)
class _Entries:
    path: Path
    tree: Any
    start: int
    stop: int
    to_gev: float

    def lists(self, branch: str) -> Any:
        """A list of numbers for each event; a plain number becomes a list of one."""
        array = self.tree[branch].array(entry_start=self.start, entry_stop=self.stop)
        if array.fields or array.ndim > 2 or "string" in str(array.type):
            raise InputError(
                f"{self.path}: branch {branch} holds {array.type.content}, not numbers"
            )
        return array if array.ndim == 2 else array[:, None]

    def columns(self, branches: Mapping[str, str | int]) -> tuple[Ints, dict[str, Any]]:
        """The number of objects in each event, and their values end to end, as stored."""
        read = {key: self.lists(name) for key, name in branches.items() if isinstance(name, str)}
        (first, sizes), *others = ((k, np.asarray(ak.num(v), np.int64)) for k, v in read.items())
        for key, other in others:
            if (other != sizes).any():
                raise InputError(
                    f"{self.path}, event {self.start + (other != sizes).argmax()}: "
                    f"{branches[first]} and {branches[key]} differ in length"
                )
        constants = {k: np.full(sizes.sum(), v) for k, v in branches.items() if k not in read}
        return sizes, constants | {key: np.asarray(ak.ravel(v)) for key, v in read.items()}

    def weights(self, branch: str | None) -> Floats:
        if branch is None:
            return np.ones(self.stop - self.start)
        weight = np.asarray(ak.fill_none(ak.firsts(self.lists(branch)), 1), dtype=np.float64)
        # ATLAS open data has this branch in real data too, filled with zeros.
        return weight + 1 if branch == "mcWeight" and not weight.any() else weight

    def particles(self, branches: Mapping[str, str]) -> tuple[Ints, Ints, Ints, Ints, Floats]:
        sizes, values = self.columns(branches)
        pid, status, place = (values[key].astype(np.int64) for key in ("PID", "Status", "Mother1"))
        event, mother = link_mothers(sizes, place)
        names = {"Px": "px", "Py": "py", "Pz": "pz", "M": "mass", "E": "energy"}
        fields = {names[key]: column for key, column in values.items() if key in names}
        return event, pid, status, mother, self._momentum(fields, pid)

    def objects(self, collection: Collection, b_tag: tuple[str, float] | None = None) -> Objects:
        sizes, values = self.columns(collection | ({"b_tag": b_tag[0]} if b_tag else {}))
        event = np.repeat(np.arange(len(sizes)), sizes)
        pid = values.get("pid", np.zeros_like(event)).astype(np.int64)
        charge = np.sign(values.get("charge", -pid)).astype(np.int64)
        if b_tag:
            is_bits = last_name(b_tag[0]) == "Jet.BTag" and b_tag[1] == 0
            pid = 5 * ((values["b_tag"] % 2 if is_bits else values["b_tag"]) > b_tag[1])
        # Flat trees fill an absent object's place with 0 or -999.
        absent = values["pt"] <= 0 if "pt" in values else (values["px"] == 0) & (values["py"] == 0)
        absent |= values.get("energy", 0) < 0
        present = {key: column[~absent] for key, column in values.items()}
        momentum = self._momentum(present, pid[~absent])
        return Objects(event[~absent], momentum, charge[~absent], np.abs(pid[~absent]))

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

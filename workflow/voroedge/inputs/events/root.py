"""Events from ROOT trees, in chunks, reading only the branches that are needed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.inputs.events import root_branches
from voroedge.inputs.events.branch_map import from_map, read_map
from voroedge.inputs.events.records import Chunk, GeneratorRecord, Objects, Reconstructed, Verdicts
from voroedge.inputs.events.root_branches import Layout, Unrecognised, last_name, likely_branches
from voroedge.inputs.events.root_checks import Checks, name_what_is_left
from voroedge.inputs.events.root_cuts import BTag, applied, momentum_branch
from voroedge.inputs.events.root_entries import Entries
from voroedge.inputs.events.stated import stated_run
from voroedge.inputs.options import GEV_IN, InputOptions
from voroedge.inputs.root_files import only_one, opened_trees

CHUNK_EVENTS = 50_000
_MOST_TREES_NAMED = 2
_MISSING = ("met_pt", "pfmet_pt", "puppimet_pt", "missinget.met", "met_et", "met_met", "met")


def read_root(path: Path, options: InputOptions, limit: int | None = None) -> Iterator[Chunk]:
    branches = read_map(options.branches)
    with opened_trees(path, options.tree or (branches or {}).get("tree")) as trees:
        tree, layout = _chosen(trees, branches, path)
        paths, b_tag = tree.keys(), None
        name_what_is_left(paths, layout, options, path)
        stated = options.units or (branches or {}).get("units")
        checks = Checks(path, stated or layout.units or "GeV", bool(stated))
        run = stated_run(tree.file.root_directory)
        total = min(tree.num_entries, limit or tree.num_entries)
        for start in range(0, total, CHUNK_EVENTS):
            entries = Entries(
                path, tree, start, min(start + CHUNK_EVENTS, total), GEV_IN[checks.units]
            )
            weight, progress = entries.weights(layout.weight), entries.stop / total
            verdicts, kept = _cuts(entries, paths, layout, options)
            if layout.particles:
                record = GeneratorRecord(*entries.particles(layout.particles), weight, progress)
                final = Objects(record.event, record.momentum, record.pid, record.pid).take(
                    record.status == 1
                )
                checks.momenta(
                    final.take(np.hypot(*final.momentum[:, :2].T) > 0), layout.particles["Px"]
                )
                yield replace(record, run=run, verdicts=verdicts)
                continue
            if options.only_b_jets and b_tag is None:
                b_tag = BTag.of(entries, paths, layout, options)
            yield Reconstructed(
                *_objects(entries, layout, kept, b_tag, checks),
                weight,
                progress,
                str(b_tag) if b_tag else None,
                missing=_missing(entries, paths, layout) if options.met else None,
                run=run,
                verdicts=verdicts,
            )


def has_known_branches(path: Path, tree: str | None) -> bool:
    with opened_trees(path, tree) as trees:
        verdicts = map(_recognised, trees.values())
        return any(isinstance(one, Layout) or one.is_of_events for one in verdicts)


def _recognised(tree: Any) -> Layout | Unrecognised:
    try:
        return root_branches.recognise(tree.keys())
    except Unrecognised as error:
        return error


def _chosen(
    trees: dict[str, Any], branches: Mapping[str, Any] | None, path: Path
) -> tuple[Any, Layout]:
    if branches is None or not {"leptons", "jets"} & set(branches):
        verdicts = {name: _recognised(tree) for name, tree in trees.items()}
        known = {name: trees[name] for name, one in verdicts.items() if isinstance(one, Layout)}
        if not known:
            largest = sorted(trees, key=lambda name: -trees[name].num_entries)[:_MOST_TREES_NAMED]
            causes = "; ".join(
                f"tree {name} {verdicts[name]} ({likely_branches(trees[name].keys())})"
                for name in largest
            )
            more = f"; {len(trees) - len(largest)} more trees are unknown too" * (
                len(trees) > len(largest)
            )
            raise InputError(f"{path}: {causes}{more}. Give a branch map with --branches")
        trees = known
    tree = trees[only_one(trees, path)]
    try:
        return tree, from_map(branches or {}, tree.keys())
    except InputError as error:
        raise InputError(f"{path}: in the branch map, {error}") from error


def _cuts(
    entries: Entries, paths: list[str], layout: Layout, options: InputOptions
) -> tuple[Verdicts, dict[int, Bools]]:
    """Also which of its stored objects each collection keeps, by its place."""
    verdicts, kept = Verdicts(), dict[int, Bools]()
    for cut in options.parsed_cuts():
        place, passes = applied(cut, entries, paths, layout.leptons + layout.jets)
        if place is None:
            verdicts.of_events[cut.text] = passes
        else:
            before = kept.get(place, np.ones(len(passes), bool))
            kept[place] = before & passes
            verdicts.of_objects[cut.text] = np.array([kept[place].sum(), before.sum()])
    return verdicts, kept


def _objects(
    entries: Entries, layout: Layout, kept: dict[int, Bools], b_tag: BTag | None, checks: Checks
) -> tuple[Objects, Objects]:
    parts = []
    for place, collection in enumerate(layout.leptons + layout.jets):
        objects, is_present = entries.objects(collection)
        checks.momenta(objects, momentum_branch(collection))
        flavor = np.abs(objects.flavor)
        if place < len(layout.leptons):
            checks.codes(objects.flavor, objects.charge, collection)
        elif b_tag:
            flavor = 5 * b_tag.passes(entries, collection)[is_present]
        objects = replace(objects, flavor=flavor)
        parts.append(objects.take(kept[place][is_present]) if place in kept else objects)
    leptons = Objects.join(parts[: len(layout.leptons)])
    checks.charges(leptons)
    return leptons, Objects.join(parts[len(layout.leptons) :])


def _missing(entries: Entries, paths: list[str], layout: Layout) -> Floats:
    named = {last_name(path).lower(): path for path in paths}
    if branch := layout.met or next((named[one] for one in _MISSING if one in named), None):
        return entries.to_gev * entries.first(branch, 0)
    if {"met_px", "met_py"} <= set(named):
        return entries.to_gev * np.hypot(*(entries.first(named[f"met_p{k}"], 0) for k in "xy"))
    is_physlite = any(name.startswith("met_core") for name in named)
    cause = (
        "PHYSLITE keeps only the parts of one" if is_physlite else "name it in a branch map, as met"
    )
    raise InputError(f"{entries.path}: has no missing momentum that we know; {cause}")

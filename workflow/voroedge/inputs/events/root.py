"""Events from ROOT trees and their likes, in chunks, reading only the branches that are needed."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.branch_map import from_map, read_map
from voroedge.inputs.events.nanoaod import Scan
from voroedge.inputs.events.records import (
    BOTTOM,
    Chunk,
    GeneratorRecord,
    Missing,
    Objects,
    Reconstructed,
    Run,
    Verdicts,
    kind_counts,
)
from voroedge.inputs.events.root_bookkeeping import TreeBookkeeping
from voroedge.inputs.events.root_branches import (
    Layout,
    Unrecognised,
    is_of_events,
    likely_branches,
    momentum_branch,
    recognise,
)
from voroedge.inputs.events.root_checks import Checks, name_what_is_left
from voroedge.inputs.events.root_cuts import BTag, applied
from voroedge.inputs.events.root_entries import Entries
from voroedge.inputs.events.root_presets import preset_cuts
from voroedge.inputs.events.root_rate import delphes_run
from voroedge.inputs.events.stated import stated_run
from voroedge.inputs.expressions import Cut
from voroedge.inputs.options import GEV_IN, InputOptions
from voroedge.inputs.root_files import only_one, opened_trees
from voroedge.kinematics.signature import OBJECTS

_MOST_TREES_NAMED = 2
# They show which flags are filled, and whether the events are simulated.
_FIRST_ENTRIES = 1000


def read_root(
    path: Path, options: InputOptions, limit: int | None = None, address: str | None = None
) -> Iterator[Chunk]:
    """address: where it lies on a server; `path` is then only its name."""
    branches = read_map(options.branches)
    with opened_trees(path, options.tree or (branches or {}).get("tree"), address) as trees:
        tree, layout = _chosen(trees, branches, path, options.kinds)
        yield from _read(tree, layout, stated_run(tree.file.root_directory), path, options, limit)


def read_columns(
    tree: Any, path: Path, options: InputOptions, limit: int | None
) -> Iterator[Chunk]:
    """Of something that stands for a tree."""
    branches = read_map(options.branches)
    if branches is None and isinstance(cause := _recognised(tree, options.kinds), Unrecognised):
        likely = likely_branches(tree.keys())
        raise InputError(f"{path}: {cause} ({likely}). Give a branch map with --branches")
    tree, layout = _chosen({tree.name: tree}, branches, path, options.kinds)
    yield from _read(tree, layout, None, path, options, limit)


def _read(
    tree: Any, layout: Layout, run: Run | None, path: Path, options: InputOptions, limit: int | None
) -> Iterator[Chunk]:
    paths = tree.keys()
    scan = Scan.of(paths, options)
    if (is_scan := bool(scan.flags or not tree.num_entries)) or options.may_be_no_scan:
        layout = replace(layout, absent_flags=dict.fromkeys(scan.lacking, not is_scan))
    branches = [*paths, *layout.absent_flags]
    first = Entries(path, tree, branches, layout, 0, min(tree.num_entries, _FIRST_ENTRIES))
    books = TreeBookkeeping.of(first, scan, options)
    run = run or delphes_run(first) or books.run()
    total = tree.num_entries if limit is None else min(tree.num_entries, limit)
    if not total:
        # A skim that has kept nothing still has its share of the generator's sum.
        yield replace(Reconstructed.empty(), run=run, bookkeeping=books.whole)
        return
    name_what_is_left(paths, layout, books.used, path)
    by_text = {one.text: one for one in preset_cuts(first, options) + options.parsed_cuts()}
    stated, b_tag = options.units or layout.stated_units, None
    checks = Checks(path, stated or layout.units or "GeV", bool(stated))
    for entries in first.chunks(total, GEV_IN[checks.units]):
        weight, progress = books.weights(entries), entries.stop / total
        verdicts, kept = _cuts(entries, by_text.values())
        passes = np.all([np.ones(len(entries), bool), *verdicts.of_events.values()], axis=0)
        bookkeeping = books.at(entries, passes)
        if layout.particles:
            particles = entries.particles()
            record = GeneratorRecord(*particles, weight, progress, run, verdicts, bookkeeping)
            is_final = (record.status == 1) & (np.hypot(*record.momentum[:, :2].T) > 0)
            checks.momenta(record.momentum[is_final], layout.particles["Px"])
            yield record
            continue
        if options.needs_b_tags and b_tag is None and layout.jets:
            b_tag = _b_tag(entries, options)
        objects, stored = _objects(entries, kept, b_tag, checks)
        yield Reconstructed(
            objects["lepton"],
            objects["jet"],
            weight,
            progress,
            str(b_tag) if b_tag else None,
            _missing(entries, options) if options.needs_missing else None,
            run,
            replace(verdicts, stored=stored),
            bookkeeping,
            *(objects[kind] if kind in options.kinds else None for kind in ("photon", "tau")),
        )


def _b_tag(entries: Entries, options: InputOptions) -> BTag | None:
    if options.takes_what_is_there and options.b_tag is None:
        with suppress(InputError):
            return BTag.of(entries, options)
        return None
    return BTag.of(entries, options)


def _missing(entries: Entries, options: InputOptions) -> Missing | None:
    if not options.takes_what_is_there:
        return entries.missing(options.needs_direction)
    for needs_phi in True, False:
        with suppress(InputError):
            return entries.missing(needs_phi)
    return None


def has_known_branches(path: Path, options: InputOptions) -> bool:
    with opened_trees(path, options.tree) as trees:
        return any(is_of_events(one.keys(), options.kinds) for one in trees.values())


def _recognised(tree: Any, kinds: set[str]) -> Layout | Unrecognised:
    try:
        return recognise(tree.keys(), kinds)
    except Unrecognised as error:
        return error


def _chosen(
    trees: dict[str, Any], branches: Mapping[str, Any] | None, path: Path, kinds: set[str]
) -> tuple[Any, Layout]:
    if branches is None or not {"leptons", "jets"} & set(branches):
        unmapped = {kind for kind in kinds if f"{kind}s" not in (branches or {})}
        verdicts = {name: _recognised(tree, unmapped) for name, tree in trees.items()}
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
        return tree, from_map(branches or {}, tree.keys(), kinds)
    except InputError as error:
        raise InputError(f"{path}: in the branch map, {error}") from error


def _cuts(entries: Entries, cuts: Iterable[Cut]) -> tuple[Verdicts, dict[int, Bools]]:
    """Also which of its stored objects each collection keeps, by its place."""
    verdicts, kept = Verdicts(), dict[int, Bools]()
    for cut in cuts:
        place, passes = applied(cut, entries)
        if place is None:
            verdicts.of_events[cut.text] = passes
        else:
            before = kept.get(place, np.ones(len(passes), bool))
            kept[place] = before & passes
            verdicts.of_objects[cut.text] = np.array([kept[place].sum(), before.sum()])
    return verdicts, kept


def _objects(
    entries: Entries, kept: dict[int, Bools], b_tag: BTag | None, checks: Checks
) -> tuple[dict[str, Objects], Ints]:
    """Of each kind, those that the cuts keep; and the `kind_counts` before those."""
    layout = entries.layout
    kinds = [kind for kind in OBJECTS for _ in getattr(layout, f"{kind}s")]
    parts, stored = ({kind: [Objects.empty()] for kind in OBJECTS} for _ in range(2))
    for place, (kind, collection) in enumerate(zip(kinds, layout.collections, strict=True)):
        objects, is_present = entries.objects(collection)
        checks.momenta(objects.momentum, momentum_branch(collection))
        flavor = np.abs(objects.flavor)
        if kind == "lepton":
            checks.codes(objects.flavor, objects.charge, collection)
        elif kind == "jet" and b_tag:
            is_tagged = b_tag.passes(entries, collection, place - len(layout.leptons))
            flavor = BOTTOM * is_tagged[is_present]
        stored[kind].append(objects := replace(objects, flavor=flavor))
        is_kept = kept[place][is_present] if place in kept else np.ones(len(flavor), bool)
        parts[kind].append(objects.take(is_kept) if place in kept else objects)
        if kind == "jet" and layout.tau_tag:
            parts["tau"].append(
                objects.take(is_kept & (entries.flat(layout.tau_tag)[is_present] > 0))
            )
    found = {kind: Objects.join(own) for kind, own in parts.items()}
    checks.charges(found["lepton"])
    flavors = np.concatenate([one.flavor for one in stored["lepton"]])
    return found, kind_counts(flavors, sum(len(one.event) for one in stored["jet"]))

"""`select`: from events to rows, each with the squared masses of a chain's particles."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, combinations, groupby
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.particle_level import nearest
from voroedge.inputs.events.reading import FileChunk
from voroedge.inputs.events.records import (
    BOTTOM,
    NO_MOTHER,
    PHOTON,
    TAU,
    Chunk,
    GeneratorRecord,
    Objects,
    Reconstructed,
    kind_counts,
)
from voroedge.inputs.events.scale_factors import factors_of
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.assignments import Assignments
from voroedge.inputs.selection.columns import (
    CHAIN_MASSES,
    FLAVOR_COLUMNS,
    columns_of,
    varied_column,
)
from voroedge.inputs.selection.cut_flow import CutFlow, warn_of_losses
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.selection.required import UNKNOWN_FLAVOR, Quantities
from voroedge.inputs.selection.selection import Selection
from voroedge.inputs.selection.totals import Totals
from voroedge.kinematics.constants import Z_MASS
from voroedge.kinematics.fourvectors import (
    mass_squared,
    pseudorapidity,
    squared_mass,
    transverse_momentum,
)
from voroedge.kinematics.signature import Signature

_QUARKS = (1, 2, 3, 4, 5)
_CODES = {"lepton": (11, 13), "jet": (*_QUARKS, 21), "photon": (PHOTON,), "tau": (TAU,)}
# An object that close to one of an earlier kind is that one in disguise.
_FIRST_TO_LAST, _CONE = ("lepton", "photon", "tau", "jet"), 0.4
# In a file. They give the flavour ratio far more precisely than its systematic error.
_ENOUGH_FAILED = 200_000


def select(
    events: Iterable[FileChunk], options: InputOptions | None = None, keeps_failed: bool = False
) -> Iterator[Selection]:
    """A selection for each chunk that `read_events` gives; `whole_files` joins them.

    `m2_jl_near`, `m2_jl_far` and the chain's four masses are NaN unless the record shows a cascade.
    keeps_failed: whether to keep two kinds of event outside the region: the "failed" ones, and
    those at "other_masses", which fail only its cuts on the dilepton mass.
    """
    options = options or InputOptions()
    for _, parts in groupby(events, lambda part: part.file):
        flows: list[CutFlow] = []
        looser = _looser(options) if keeps_failed and options.signature.has_control else {}
        wanted = _ENOUGH_FAILED
        for part in parts:
            try:
                with np.errstate(all="ignore"):
                    selection = _selected(part, options)
                    for kind, cuts in looser.items():
                        if kind != "failed" or wanted > 0:
                            selection.outside[kind] = _beyond(selection, _selected(part, cuts))
                    wanted -= len(selection.outside.get("failed", ()))
            except InputError as error:
                raise InputError(f"{part.path}: {error}") from error
            _refuse_broken(selection)
            flows = [CutFlow.total([*flows, selection.cut_flow])]
            yield selection
        warn_of_losses(part.path, flows[0], options)


def _looser(options: InputOptions) -> dict[str, InputOptions]:
    """A cut that may tell the flavours apart, as a trigger's branch does, holds for the failed."""
    parts = [part for one in options.requirements for part in one.parts(options.signature)]
    # Without its requirement, `b_tag` would keep only b jets.
    shared = replace(
        options, z_veto=0, b_jets=options.only_b_jets, b_tag=None, quantities=(), varied_weights=()
    )
    on_z = options.signature.has_z_pair  # The events beside its window show Drell-Yan's share.
    shared = replace(shared, has_windows=not on_z)
    by_flavor = [one.text for one in parts if one.asks_for_flavors]
    others = [one.text for one in parts if "m_ll" not in one.names]
    found = {}
    if options.met or options.z_veto or on_z or len(by_flavor) < len(parts):
        found["failed"] = replace(shared, met=0, require=by_flavor)
    if options.z_veto or on_z or len(others) < len(parts):
        found["other_masses"] = replace(shared, require=others)
    return found


def _beyond(passed: Selection, looser: Selection) -> Dileptons:
    event, weight = looser.rows["event"].to_numpy(np.int64), looser.rows["weight"].to_numpy(float)
    is_broken = ~np.isfinite(
        looser.rows[[*looser.signature.columns, "weight"]].to_numpy(float)
    ).all(axis=1)
    is_failed = ~np.isin(np.unique(event), np.r_[passed.rows["event"], event[is_broken]])
    return Dileptons.of(looser.leptons, looser.jets, event, weight).take(is_failed)


def _refuse_broken(selection: Selection) -> None:
    path, rows = selection.path, selection.rows
    for event in rows["event"][~np.isfinite(rows[selection.signature.columns]).all(axis=1)][:1]:
        remedy = "A cut such as --cut 'Electron_pt > 0' drops those objects of a tree"
        raise InputError(f"{path}, event {event}: a momentum is NaN or infinite. {remedy}")
    for event in rows["event"][~np.isfinite(rows["weight"])][:1]:
        raise InputError(f"{path}, event {event}: the weight or a scale factor is NaN or infinite")


def _selected(events: FileChunk, options: InputOptions) -> Selection:
    chunk, signature, weight = events.chunk, options.signature, events.weight
    objects, kinds = _accepted(chunk, options)
    flow = _event_cuts(events, options)
    if signature.has_pair:
        pairs, of_leptons = _lepton_pairs(objects["lepton"], flow[-1], options)
        flow, paired = flow + of_leptons, objects["lepton"].take(pairs[of_leptons[-1]].ravel())
    objects = {k: one.take(flow[-1][one.event]).hardest_first() for k, one in objects.items()}
    if isinstance(chunk, Reconstructed):
        objects = _without_overlaps(objects, signature)
    assignments = Assignments.of(signature, objects, flow[-1])
    rows = by_hardness = assignments.rows(options.has_windows)
    if isinstance(chunk, GeneratorRecord) and signature.is_usual:
        rows = _with_cascades(rows, chunk, pairs[flow[-1]], options)
    enough = [
        one
        for name, one in zip(signature.counts, assignments.enough, strict=True)
        if name != "l" or not signature.has_pair
    ]
    flow += [*enough[: None if signature.resonances else -1], selected := rows["event"].unique()]
    if options.requirements:
        meeting = Quantities.of(events, selected, objects, by_hardness).meeting
        flow += [selected[step] for step in meeting(options.requirements)]
    selected = flow[-1]
    rows = rows[rows["event"].isin(selected)].reset_index(drop=True)
    event = rows["event"].to_numpy(np.int64)
    rows = rows.assign(event=event + events.first, weight=weight[event])
    if signature.has_control:
        rows[FLAVOR_COLUMNS] = paired.flavor.reshape(-1, 2)[
            np.searchsorted(paired.event[::2], event)
        ]
    rows = rows.reindex(columns=columns_of(signature))
    if options.quantities:
        measured = Quantities.of(events, selected, objects, by_hardness).measured
        for name, values in measured(options.parsed_quantities):
            rows[name] = values[np.searchsorted(selected, event)]
    for text in options.varied_weights:
        factors = factors_of(chunk, text, options).values()
        varied = np.prod([chunk.weight, *factors], axis=0)
        rows[varied_column(text)] = (varied / weight)[event]
    leptons, jets = paired if signature.has_pair else objects["lepton"], objects["jet"]
    if others := [objects[kind] for kind in ("photon", "tau") if kind in signature.kinds]:
        jets = Objects.join([jets, *others]).hardest_first()
    return Selection(
        events.path,
        events.file,
        signature,
        rows,
        leptons.take(np.isin(leptons.event, selected)).after(events.first),
        jets.take(np.isin(jets.event, selected)).after(events.first),
        CutFlow.of([weight[step] for step in (*flow, event)], kinds, options, chunk),
        isinstance(chunk, Reconstructed),
        Totals.of(events),
    )


def _event_cuts(events: FileChunk, options: InputOptions) -> list[Any]:
    """Which events count, and which are left after each cut on branches or on the missing pT."""
    chunk, is_open = events.chunk, events.is_new
    verdicts = list(chunk.verdicts.of_events.values())
    if options.met:
        verdicts.append(chunk.missing.pt >= options.met if chunk.missing else is_open)
    return list(accumulate(verdicts, np.logical_and, initial=is_open))


def _accepted(chunk: Chunk, options: InputOptions) -> tuple[dict[str, Objects], Ints]:
    """The objects that pass the cuts on their kind, and the `kinds` of a `CutFlow`."""
    kinds = {"lepton", "jet", *options.kinds}
    if isinstance(chunk, GeneratorRecord):
        final = Objects.of_particles(chunk.event, chunk.momentum, chunk.pid).take(chunk.status == 1)
        offered = {kind: final.take(np.isin(final.flavor, _CODES[kind])) for kind in kinds}
    else:
        offered = {kind: chunk.objects.get(kind, Objects.empty()) for kind in kinds}
        offered["lepton"] = chunk.leptons.take(
            np.isin(chunk.leptons.flavor, (0, *_CODES["lepton"]))
        )
    kept = {kind: one.take(_passes(one, kind, options)) for kind, one in offered.items()}
    before, after = (
        kind_counts(one["lepton"].flavor, len(one["jet"].event)) for one in (offered, kept)
    )
    stored = before if chunk.verdicts.stored is None else chunk.verdicts.stored
    return kept, np.array([stored, before, after])


def _passes(objects: Objects, kind: str, options: InputOptions) -> Bools:
    passes = (objects.flavor == BOTTOM) | (kind != "jet" or not options.only_b_jets)
    if (cuts := options.acceptance(kind)) != (0, np.inf):
        pt, eta = transverse_momentum(objects.momentum), pseudorapidity(objects.momentum)
        passes &= ~(pt < cuts[0]) & ~(np.abs(eta) > cuts[1])
    return np.asarray(passes)


def _without_overlaps(objects: dict[str, Objects], signature: Signature) -> dict[str, Objects]:
    """A detector lists one particle as several kinds. A jet yields only to the chain's own."""
    objects, kinds = dict(objects), [one for one in _FIRST_TO_LAST if one in objects]
    for first, later in combinations(kinds, 2):
        if first == "lepton" or first in signature.kinds:
            own, other = objects[later], objects[first]
            is_apart = nearest(own.event, own.momentum, other.event, other.momentum, _CONE) < 0
            objects[later] = own.take(is_apart)
    return objects


def _lepton_pairs(
    leptons: Objects, is_open: Bools, options: InputOptions
) -> tuple[Ints, list[Bools]]:
    """For each event the indices of its two leptons; and the events left after each step."""
    pairs = np.full((len(is_open), 2), -1)
    for column, sign in enumerate((1, -1)):
        chosen = np.flatnonzero(leptons.charge == sign)
        pairs[leptons.event[chosen], column] = chosen
    two = is_open & (np.bincount(leptons.event, minlength=len(is_open)) == 2)
    opposite = two & (pairs >= 0).all(axis=1)
    kept, (first, second) = opposite.copy(), leptons.flavor[pairs[opposite]].T
    if options.flavor != "any":
        if not (first.all() and second.all()):
            raise InputError(UNKNOWN_FLAVOR)
        kept[opposite] = (first == second) == (options.flavor == "same")
    if not options.z_veto:
        return pairs, [two, opposite, kept]
    mass, off_z = np.sqrt(squared_mass(leptons.momentum[pairs[opposite]], (0, 1))), kept.copy()
    is_same = (first == second) | (first * second == 0)
    off_z[opposite] &= ~(is_same & (np.abs(mass - Z_MASS) < options.z_veto))
    return pairs, [two, opposite, kept, off_z]


def _with_cascades(
    rows: pd.DataFrame, record: GeneratorRecord, pairs: Ints, options: InputOptions
) -> pd.DataFrame:
    """An event that shows X1 -> q X2, X2 -> near X3 and X3 -> far X4 has that one row."""
    particles = Objects.of_particles(record.event, record.momentum, record.pid)
    is_final, is_lepton = record.status == 1, np.isin(particles.flavor, _CODES["lepton"])
    pairs = np.flatnonzero(is_final & is_lepton & _passes(particles, "lepton", options))[pairs]
    # One spare entry at the end, so that NO_MOTHER (-1) leads to itself.
    mother = np.append(record.mother, NO_MOTHER)
    decays_to_two = np.bincount(record.mother[record.mother >= 0], minlength=len(mother)) == 2
    two_body = decays_to_two & np.append(record.status == 2, False)
    quark_of = np.full(len(mother), -1)
    quarks = np.flatnonzero(is_final & np.isin(particles.flavor, _QUARKS))
    quark_of[mother[quarks]] = quarks

    near, far = np.vstack([pairs, pairs[:, ::-1]]).T
    x3, x2 = mother[far], mother[near]
    x1 = mother[x2]
    found = (mother[x3] == x2) & two_body[x1] & two_body[x2] & two_body[x3] & (quark_of[x1] >= 0)
    near, far, x1, x2, x3 = (index[found] for index in (near, far, x1, x2, x3))

    p, jets = record.momentum, particles.take(quark_of[x1])
    masses = np.sqrt(np.maximum(mass_squared(np.stack([p[x1], p[x2], p[x3], p[x3] - p[far]])), 0))
    momenta = np.stack([jets.momentum, p[near], p[far]], axis=1)
    true = pd.DataFrame(options.signature.values(momenta)).assign(
        event=jets.event,
        m2_jl_near=squared_mass(momenta, (0, 1)),
        m2_jl_far=squared_mass(momenta, (0, 2)),
        **dict(zip(CHAIN_MASSES, masses, strict=True)),
    )
    parts = true[_passes(jets, "jet", options)], rows[~rows["event"].isin(jets.event)]
    return pd.concat(parts).sort_values("event", kind="stable", ignore_index=True)

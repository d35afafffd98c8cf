"""`select`: from events to rows, each with the squared masses of a chain's particles."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate, groupby
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.errors import InputError
from voroedge.inputs.events.reading import FileChunk
from voroedge.inputs.events.records import (
    GeneratorRecord,
    Objects,
    Reconstructed,
)
from voroedge.inputs.events.scale_factors import factors_of
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.assignments import Assignments
from voroedge.inputs.selection.cascades import with_cascades
from voroedge.inputs.selection.columns import (
    FLAVOR_COLUMNS,
    columns_of,
    varied_column,
)
from voroedge.inputs.selection.cut_flow import CutFlow, warn_of_losses
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.selection.objects import (
    CODES,
    accepted,
    lepton_pairs,
    without_overlaps,
)
from voroedge.inputs.selection.required import Quantities
from voroedge.inputs.selection.selection import Selection
from voroedge.inputs.selection.totals import Totals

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
    objects, kinds = accepted(chunk, options)
    flow = _event_cuts(events, options)
    if signature.has_pair:
        pairs, of_leptons = lepton_pairs(objects["lepton"], flow[-1], options)
        flow, paired = flow + of_leptons, objects["lepton"].take(pairs[of_leptons[-1]].ravel())
    objects = {k: one.take(flow[-1][one.event]).hardest_first() for k, one in objects.items()}
    if isinstance(chunk, Reconstructed):
        objects = without_overlaps(objects, signature)
    assignments = Assignments.of(signature, objects, flow[-1])
    rows = by_hardness = assignments.rows(options.has_windows)
    if isinstance(chunk, GeneratorRecord) and signature.is_usual:
        rows = with_cascades(rows, chunk, pairs[flow[-1]], options)
    enough = assignments.enough[signature.has_pair and "l" in signature.counts :]
    # The last step, which is a resonance's window if there is one, leaves the events with rows.
    flow += [*enough[: None if signature.resonances else -1], selected := rows["event"].unique()]
    quantities = partial(Quantities.of, chunk, objects, by_hardness, events.first)
    if options.requirements:
        meeting = quantities(selected).meeting
        flow += [selected[step] for step in meeting(options.requirements)]
    selected = flow[-1]
    rows = rows[rows["event"].isin(selected)].reset_index(drop=True)
    event, leptons = (
        rows["event"].to_numpy(np.int64),
        paired if signature.has_pair else objects["lepton"],
    )
    rows = _with_weights(rows, events, leptons, options)
    if options.quantities:
        for name, values in quantities(selected).measured(options.parsed_quantities):
            rows[name] = values[np.searchsorted(selected, event)]
    jets = objects["jet"]
    for kind in (kind for kind in ("photon", "tau") if kind in signature.kinds):
        own = replace(objects[kind], flavor=np.full(len(objects[kind].event), CODES[kind][0]))
        jets = Objects.join([jets, own]).hardest_first()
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


def _with_weights(
    rows: pd.DataFrame, events: FileChunk, leptons: Objects, options: InputOptions
) -> pd.DataFrame:
    """Also with a pair's flavours, and with the events counted from the file's start."""
    event, chunk, weight = rows["event"].to_numpy(np.int64), events.chunk, events.weight
    rows = rows.assign(event=event + events.first, weight=weight[event])
    if options.signature.has_control:
        pair = np.searchsorted(leptons.event[::2], event)
        rows[FLAVOR_COLUMNS] = leptons.flavor.reshape(-1, 2)[pair]
    rows = rows.reindex(columns=columns_of(options.signature))
    for text in options.varied_weights:
        varied = np.prod([chunk.weight, *factors_of(chunk, text, options).values()], axis=0)
        rows[varied_column(text)] = (varied / weight)[event]
    return rows


def _event_cuts(events: FileChunk, options: InputOptions) -> list[Any]:
    """Which events count, and which are left after each cut on branches or on the missing pT."""
    chunk, is_open = events.chunk, events.is_new
    verdicts = list(chunk.verdicts.of_events.values())
    if options.met:
        verdicts.append(chunk.missing.pt >= options.met if chunk.missing else is_open)
    return list(accumulate(verdicts, np.logical_and, initial=is_open))

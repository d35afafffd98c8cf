"""`select`: from events to rows, each two leptons of opposite charge with a leading jet."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, groupby
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.reading import FileChunk
from voroedge.inputs.events.records import (
    NO_MOTHER,
    Chunk,
    GeneratorRecord,
    Objects,
    Reconstructed,
    kind_counts,
)
from voroedge.inputs.events.scale_factors import factors_of
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.columns import (
    CHAIN_MASSES,
    COLUMNS,
    FLAVOR_COLUMNS,
    FOLDED_COLUMNS,
    varied_column,
)
from voroedge.inputs.selection.cut_flow import CutFlow, warn_of_losses
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.selection.required import measured, meeting
from voroedge.inputs.selection.selection import Selection
from voroedge.inputs.selection.totals import Totals
from voroedge.kinematics.constants import Z_MASS
from voroedge.kinematics.fourvectors import (
    delta_r,
    mass_squared,
    pseudorapidity,
    transverse_momentum,
)

_LEPTONS = (11, 13)
_QUARKS = (1, 2, 3, 4, 5)
_BOTTOM, _GLUON = 5, 21
# A jet that close to a lepton is the lepton in disguise.
_LEPTON_CONE = 0.4
_JETS_WITH_A_ROW = 2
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
        looser = _looser(options) if keeps_failed else {}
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
    parts = [part for one in options.requirements for part in one.parts]
    # Without its requirement, `b_tag` would keep only b jets.
    shared = replace(
        options, z_veto=0, b_jets=options.only_b_jets, b_tag=None, quantities=(), varied_weights=()
    )
    by_flavor = [one.text for one in parts if one.asks_for_flavors]
    others = [one.text for one in parts if "m_ll" not in one.names]
    found = {}
    if options.met or options.z_veto or len(by_flavor) < len(parts):
        found["failed"] = replace(shared, met=0, require=by_flavor)
    if options.z_veto or len(others) < len(parts):
        found["other_masses"] = replace(shared, require=others)
    return found


def _beyond(passed: Selection, looser: Selection) -> Dileptons:
    event, weight = looser.rows["event"].to_numpy(np.int64), looser.rows["weight"].to_numpy(float)
    is_broken = ~np.isfinite(looser.rows[[*FOLDED_COLUMNS, "weight"]].to_numpy(float)).all(axis=1)
    is_failed = ~np.isin(np.unique(event), np.r_[passed.rows["event"], event[is_broken]])
    return Dileptons.of(looser.leptons, looser.jets, event, weight).take(is_failed)


def _refuse_broken(selection: Selection) -> None:
    path, rows = selection.path, selection.rows
    for event in rows["event"][~np.isfinite(rows[FOLDED_COLUMNS]).all(axis=1)][:1]:
        remedy = "A cut such as --cut 'Electron_pt > 0' drops those objects of a tree"
        raise InputError(f"{path}, event {event}: a momentum is NaN or infinite. {remedy}")
    for event in rows["event"][~np.isfinite(rows["weight"])][:1]:
        raise InputError(f"{path}, event {event}: the weight or a scale factor is NaN or infinite")


def _selected(events: FileChunk, options: InputOptions) -> Selection:
    chunk = events.chunk
    leptons, is_lepton, jets, is_jet = _candidates(chunk)
    offered = kind_counts(leptons.flavor[is_lepton], is_jet.sum())
    is_lepton &= _accepted(leptons, options.lepton_pt, options.lepton_eta)
    is_jet &= _accepted(jets, options.jet_pt, options.jet_eta)
    if options.only_b_jets:
        is_jet &= jets.flavor == _BOTTOM
    stored = offered if chunk.verdicts.stored is None else chunk.verdicts.stored
    kinds = np.array([stored, offered, kind_counts(leptons.flavor[is_lepton], is_jet.sum())])
    flow = _event_cuts(events, options)
    is_lepton &= flow[-1][leptons.event]
    pairs, of_leptons = _lepton_pairs(leptons, is_lepton, len(chunk.weight), options.flavor)
    flow += of_leptons
    if options.z_veto:
        pairs[_is_near_z(leptons, pairs, options.z_veto)] = -1
        flow.append(pairs[:, 0] >= 0)
    paired = pairs[:, 0] >= 0
    kept = np.flatnonzero(is_jet & paired[jets.event])
    if isinstance(chunk, Reconstructed):
        distances = delta_r(jets.momentum[kept, None], leptons.momentum[pairs[jets.event[kept]]])
        kept = kept[~(distances < _LEPTON_CONE).any(axis=1)]
    kept = kept[np.lexsort((-transverse_momentum(jets.momentum[kept]), jets.event[kept]))]
    event, parts = jets.event[kept], []
    gives_row = np.arange(len(kept)) - np.searchsorted(event, event) < _JETS_WITH_A_ROW
    if isinstance(chunk, GeneratorRecord):
        chains, quarks = _cascade_rows(chunk, jets, pairs[paired])
        parts.append(chains[is_jet[quarks]])
        gives_row &= ~np.isin(event, chains["event"])
    leading = _rows(jets.take(kept[gives_row]), leptons.momentum[pairs[event[gives_row]]])
    rows = pd.concat([*parts, leading])
    rows = rows.sort_values("event", kind="stable", ignore_index=True)
    weight = events.weight
    rows["weight"] = weight[rows["event"].to_numpy()]
    rows[FLAVOR_COLUMNS] = leptons.flavor[pairs[rows["event"].to_numpy()]]

    selected = rows["event"].unique()
    kept = kept[np.isin(event, selected)]
    flow.append(selected)
    if options.requirements:
        own = leptons.take(pairs[selected].ravel()), jets.take(kept)
        flow += [selected[step] for step in meeting(events, selected, *own, options)]
    selected = flow[-1]
    rows = rows[rows["event"].isin(selected)].reset_index(drop=True)
    event = rows["event"].to_numpy(np.int64)
    own = (
        leptons.take(pairs[selected].ravel()),
        jets.take(kept[np.isin(jets.event[kept], selected)]),
    )
    rows = rows.assign(event=event + events.first).reindex(columns=COLUMNS)
    for name, values in measured(events, selected, *own, options) if options.quantities else ():
        rows[name] = values[np.searchsorted(selected, event)]
    for text in options.varied_weights:
        factors = factors_of(chunk, text, options.cuts_on_b_tags).values()
        varied = np.prod([chunk.weight, *factors], axis=0)
        rows[varied_column(text)] = (varied / weight)[event]
    return Selection(
        events.path,
        events.file,
        rows,
        own[0].after(events.first),
        own[1].after(events.first),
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


def _is_near_z(leptons: Objects, pairs: Ints, window: float) -> Ints:
    """The events of the same flavour, or of one that is not known."""
    events = np.flatnonzero(pairs[:, 0] >= 0)
    first, second = leptons.flavor[pairs[events]].T
    mass = np.sqrt(_pair_mass(*np.moveaxis(leptons.momentum[pairs[events]], 1, 0)))
    is_same = (first == second) | (first * second == 0)
    return np.asarray(events[is_same & (np.abs(mass - Z_MASS) < window)])


def _candidates(chunk: Chunk) -> tuple[Objects, Bools, Objects, Bools]:
    """What might be a lepton and which of those are, then the same for the jets."""
    if isinstance(chunk, GeneratorRecord):
        leptons = jets = Objects.of_particles(chunk.event, chunk.momentum, chunk.pid)
        is_lepton, is_jet = _final(chunk, _LEPTONS), _final(chunk, (*_QUARKS, _GLUON))
    else:
        leptons, jets = chunk.leptons, chunk.jets
        is_lepton, is_jet = np.isin(leptons.flavor, (0, *_LEPTONS)), np.ones(len(jets.event), bool)
    return leptons, is_lepton, jets, is_jet


def _accepted(objects: Objects, least_pt: float, most_eta: float) -> Bools:
    if least_pt == 0 and most_eta == np.inf:
        return np.ones(len(objects.event), dtype=bool)
    pt, eta = transverse_momentum(objects.momentum), pseudorapidity(objects.momentum)
    return np.asarray(~(pt < least_pt) & ~(np.abs(eta) > most_eta))


def _final(record: GeneratorRecord, codes: tuple[int, ...]) -> Bools:
    return np.asarray((record.status == 1) & np.isin(np.abs(record.pid), codes))


def _lepton_pairs(
    leptons: Objects, counted: Bools, events: int, flavor: str
) -> tuple[Ints, list[Bools]]:
    """For each event the indices of its two leptons, or -1; and the events left after each step."""
    pairs = np.full((events, 2), -1)
    for column, sign in enumerate((1, -1)):
        chosen = np.flatnonzero(counted & (leptons.charge == sign))
        pairs[leptons.event[chosen], column] = chosen
    two = np.bincount(leptons.event[counted], minlength=events) == 2
    opposite = two & (pairs >= 0).all(axis=1)
    kept = opposite.copy()
    if flavor != "any":
        first, second = leptons.flavor[pairs[opposite]].T
        if not (first.all() and second.all()):
            raise InputError("the leptons' flavour is not known; give their pid in a branch map")
        kept[opposite] = (first == second) == (flavor == "same")
    pairs[~kept] = -1
    return pairs, [two, opposite, kept]


def _cascade_rows(
    record: GeneratorRecord, particles: Objects, pairs: Ints
) -> tuple[pd.DataFrame, Ints]:
    """Rows of the events that show X1 -> q X2, X2 -> near X3 and X3 -> far X4, and their q."""
    # One spare entry at the end, so that NO_MOTHER (-1) leads to itself.
    mother = np.append(record.mother, NO_MOTHER)
    decays_to_two = np.bincount(record.mother[record.mother >= 0], minlength=len(mother)) == 2
    two_body = decays_to_two & np.append(record.status == 2, False)
    quark_of = np.full(len(mother), -1)
    quarks = np.flatnonzero(_final(record, _QUARKS))
    quark_of[mother[quarks]] = quarks

    near, far = np.vstack([pairs, pairs[:, ::-1]]).T
    x3, x2 = mother[far], mother[near]
    x1 = mother[x2]
    found = (mother[x3] == x2) & two_body[x1] & two_body[x2] & two_body[x3] & (quark_of[x1] >= 0)
    near, far, x1, x2, x3 = (index[found] for index in (near, far, x1, x2, x3))

    p = record.momentum
    jets = particles.take(quark_of[x1])
    masses = np.sqrt(np.maximum(mass_squared(np.stack([p[x1], p[x2], p[x3], p[x3] - p[far]])), 0))
    rows = _rows(jets, np.stack([p[near], p[far]], axis=1)).assign(
        m2_jl_near=_pair_mass(jets.momentum, p[near]),
        m2_jl_far=_pair_mass(jets.momentum, p[far]),
        **dict(zip(CHAIN_MASSES, masses, strict=True)),
    )
    return rows, quark_of[x1]


def _pair_mass(first: Floats, second: Floats) -> Floats:
    # Rounding can leave a collinear pair just below zero, which would fall out of the box.
    return np.maximum(mass_squared(first + second), 0)


def _rows(jets: Objects, leptons: Floats) -> pd.DataFrame:
    """One row for each jet; `leptons` (k, 2, 4) holds the pair that goes with it."""
    with_jet = _pair_mass(jets.momentum[:, None], leptons)
    return pd.DataFrame(
        {
            "event": jets.event,
            "m2_jl_low": with_jet.min(axis=1),
            "m2_jl_high": with_jet.max(axis=1),
            "m2_ll": _pair_mass(leptons[:, 0], leptons[:, 1]),
        }
    )

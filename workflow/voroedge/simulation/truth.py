"""Which jets and which leptons of a simulated event came from the signal's decays."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.events.records import PHOTON, GeneratorRecord, Objects, Reconstructed
from voroedge.inputs.options import InputOptions
from voroedge.kinematics.fourvectors import delta_r
from voroedge.simulation.processes.chains import GLUON, LEPTONS, QUARKS, roles
from voroedge.simulation.processes.pairs import places_in_chain
from voroedge.simulation.processes.records import PROCESSES

MOMENTUM = ["px", "py", "pz", "energy"]
RECOILED = [f"recoiled_{name}" for name in MOMENTUM]
LOST = -1

_LEPTON_CONE = 0.1
_ORDER = ("quark", "near", "far", "lepton", "other")


def truth_table(
    partons: str, recoiled: pd.DataFrame, known: Mapping[str, Any], **levels: str
) -> pd.DataFrame:
    """A row for each quark, gluon, electron and muon that the hard process ends with, and for each
    photon or tau of a stated chain.

    known: the batch's provenance. Each of `levels` names a ROOT file, and becomes a column: the
    particle's place among that file's jets, electrons or muons of the event, or LOST. A tau is a
    jet, and so is a photon before the detector.
    """
    table = _with_recoil(_final_particles(Path(partons), known), recoiled)
    if (table[RECOILED[0]].isna() != table["event"].isin(known["pythia"]["aborted"])).any():
        raise InputError(f"{partons}: its decays are not those that went through the shower")
    is_parton, radius = ~table["pid"].abs().isin(LEPTONS), known["jet_radius"]
    for level, path in levels.items():
        found = read_objects(path, known.get("chain") if level == "detector" else None)
        if (events := len(found.weight)) != known["events"]:
            raise InputError(f"{path}: has {events} events, but {partons} has {known['events']}")
        table[level] = LOST
        table.loc[is_parton, level] = places(table[is_parton], RECOILED, found.jets, radius)
        if found.photons:
            rows = table["pid"] == PHOTON
            table.loc[rows, level] = places(table[rows], RECOILED, found.photons, _LEPTON_CONE)
        for flavor in LEPTONS:
            rows = table["pid"].abs() == flavor
            leptons = found.leptons.take(found.leptons.flavor == flavor)
            table.loc[rows, level] = places(table[rows], RECOILED, leptons, _LEPTON_CONE)
    table = table[["event", "particle", "pid", *MOMENTUM, *RECOILED, *levels, "mother", "chain"]]
    table.attrs = {"jet_radius": radius}
    return table


def read_objects(path: str | Path, chain: str | None = None) -> Reconstructed:
    """All of a batch's leptons, jets and any photons of that chain, counted from its start."""
    chunks: list[tuple[Reconstructed, int]] = []
    for part in read_events([path], InputOptions(chain=chain)):
        if not isinstance(part.chunk, Reconstructed):
            raise InputError(f"{path}: holds a generator's record, not leptons and jets")
        chunks.append((part.chunk, part.first))
    joined: dict[str, Any] = {
        f"{kind}s": Objects.join([one.objects[kind].after(first) for one, first in chunks])
        for kind in chunks[0][0].objects
    }
    return replace(chunks[0][0], **joined, weight=np.concatenate([one.weight for one, _ in chunks]))


def places(particles: pd.DataFrame, momentum: list[str], objects: Objects, cone: float) -> Ints:
    """For each particle, the place in its event of the nearest object within `cone`, or LOST.

    The objects are in the order of their events. A charged one matches only its own charge.
    """
    place = np.arange(len(objects.event)) - np.searchsorted(objects.event, objects.event)
    left = pd.DataFrame({"event": particles["event"].to_numpy()}).reset_index(names="particle")
    right = pd.DataFrame({"event": objects.event}).reset_index(names="object")
    pairs = left.merge(right, on="event")
    particle, candidate = pairs["particle"].to_numpy(), pairs["object"].to_numpy()
    distance: Floats = delta_r(
        particles[momentum].to_numpy()[particle], objects.momentum[candidate]
    )
    pid = particles["pid"].to_numpy()[particle]
    agrees = ~np.isin(np.abs(pid), LEPTONS) | (objects.charge[candidate] == -np.sign(pid))
    near = pairs.assign(distance=distance)[(distance < cone) & agrees]
    nearest = near.sort_values("distance").drop_duplicates("particle")
    found = np.full(len(particles), LOST)
    found[nearest["particle"]] = place[nearest["object"]]
    return found


def _final_particles(path: Path, known: Mapping[str, Any]) -> pd.DataFrame:
    parts, process, chain = [], PROCESSES[known["process"]], known.get("chain")
    for events in read_events([path]):
        record = events.record
        is_seen = np.isin(np.abs(record.pid), (*QUARKS, GLUON, *LEPTONS))
        named = places_in_chain(record, chain) if chain else roles(record, process.truth)
        is_seen[list(named)] = True
        rows = np.flatnonzero(is_seen & (record.status == 1))
        emitted = sum(len(member.emits) for member in process.chain)
        counts = np.bincount(record.event[list(named)], minlength=len(record.weight))
        if process.chain and (counts != emitted).any():
            event = events.first + (counts != emitted).argmax()
            raise InputError(f"{path}, event {event}: does not hold the process's decay chain")
        part = {"event": record.event[rows] + events.first, "pid": record.pid[rows]}
        part |= dict(zip(MOMENTUM, record.momentum[rows].T, strict=True))
        part |= {"mother": record.pid[record.mother[rows]], "chain": _chain_numbers(record)[rows]}
        parts.append(
            pd.DataFrame(part).assign(particle=[named.get(int(one), "other") for one in rows])
        )
    table = pd.concat(parts)
    ranks = table["particle"].map(
        lambda one: _ORDER.index(one) if one in _ORDER else int(one[-1]) - 5
    )
    order = np.lexsort((ranks, table["chain"], table["event"]))
    return table.iloc[order].reset_index(drop=True)


def _chain_numbers(record: GeneratorRecord) -> Ints:
    """From which of the collision's decaying products each particle descends, counted from 0."""
    first = np.arange(len(record.pid))
    while (rises := (record.mother[first] >= 0) & (record.status[record.mother[first]] == 2)).any():
        first[rises] = record.mother[first[rises]]
    is_product = (first == np.arange(len(first))) & (record.status == 2)
    before = np.cumsum(is_product) - is_product
    return np.asarray((before - before[np.searchsorted(record.event, record.event)])[first])


def _with_recoil(particles: pd.DataFrame, recoiled: pd.DataFrame) -> pd.DataFrame:
    """Among those of its event and kind, each is found by the px that it had before the shower."""
    moved = recoiled.rename(columns=dict(zip(MOMENTUM, RECOILED, strict=True)))
    matched = pd.merge_asof(
        particles.reset_index().sort_values("px"),
        moved.sort_values("first_px"),
        left_on="px",
        right_on="first_px",
        by=["event", "pid"],
        direction="nearest",
    )
    return matched.sort_values("index", ignore_index=True)

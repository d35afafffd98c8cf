"""Which jet and which leptons of a simulated event came from the cascade."""

from pathlib import Path

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.events.records import GeneratorRecord, Objects, Reconstructed
from voroedge.kinematics.fourvectors import delta_r
from voroedge.study.simulation.processes import CHAIN_CODES

MOMENTUM = ["px", "py", "pz", "energy"]
RECOILED = [f"recoiled_{name}" for name in MOMENTUM]
PARTICLES = ("quark", "near", "far")
LOST = -1
JET_CONE, _LEPTON_CONE = 0.5, 0.1

_HEAVIEST_VISIBLE = 13


def truth_table(partons: str, recoiled: pd.DataFrame, **levels: str) -> pd.DataFrame:
    """A row for the quark, the near lepton and the far lepton of each event.

    Each of `levels` names a ROOT file, and becomes a column: the particle's place among that
    file's jets, electrons or muons of the event, or LOST.
    """
    table = _cascade_particles(Path(partons))
    moved = recoiled.rename(columns=dict(zip(MOMENTUM, RECOILED, strict=True)))
    table = table.merge(moved, how="left", on=["event", "pid"])
    events = table["event"].nunique()
    if len(table) != len(PARTICLES) * events or table.isna().any(axis=None):
        raise InputError(f"{partons}: its cascades are not those that went through the shower")
    is_quark = table["particle"] == "quark"
    for level, path in levels.items():
        found = read_objects(path)
        if len(found.weight) != events:
            raise InputError(f"{path}: has {len(found.weight)} events, but {partons} has {events}")
        table[level] = LOST
        table.loc[is_quark, level] = places(table[is_quark], RECOILED, found.jets, JET_CONE)
        for flavor in 11, 13:
            rows = table["pid"].abs() == flavor
            leptons = found.leptons.take(found.leptons.flavor == flavor)
            table.loc[rows, level] = places(table[rows], RECOILED, leptons, _LEPTON_CONE)
    return table


def read_objects(path: str | Path) -> Reconstructed:
    """All of a batch's leptons and jets, with events counted from its start."""
    leptons: list[Objects] = []
    jets: list[Objects] = []
    weights: list[Floats] = []
    for part in read_events([path]):
        if not isinstance(chunk := part.chunk, Reconstructed):
            raise InputError(f"{path}: holds a generator's record, not leptons and jets")
        leptons.append(chunk.leptons.after(part.first))
        jets.append(chunk.jets.after(part.first))
        weights.append(chunk.weight)
    return Reconstructed(
        Objects.join(leptons), Objects.join(jets), np.concatenate(weights), 1, None
    )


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
    agrees = (np.abs(pid) < 11) | (objects.charge[candidate] == -np.sign(pid))
    near = pairs.assign(distance=distance)[(distance < cone) & agrees]
    nearest = near.sort_values("distance").drop_duplicates("particle")
    found = np.full(len(particles), LOST)
    found[nearest["particle"]] = place[nearest["object"]]
    return found


def _cascade_particles(path: Path) -> pd.DataFrame:
    parts = []
    for events in read_events([path]):
        record = events.record
        for particle, parents in zip(PARTICLES, CHAIN_CODES, strict=False):
            rows = _visible_daughters(record, parents)
            if not np.array_equal(record.event[rows], np.arange(len(record.weight))):
                raise InputError(f"{path}: not every event has one cascade")
            part = {"event": record.event[rows] + events.first, "particle": particle}
            part |= {
                "pid": record.pid[rows],
                **dict(zip(MOMENTUM, record.momentum[rows].T, strict=True)),
            }
            parts.append(pd.DataFrame(part))
    return pd.concat(parts).sort_values("event", kind="stable", ignore_index=True)


def _visible_daughters(record: GeneratorRecord, parents: tuple[int, ...]) -> Ints:
    from_parent = (record.mother >= 0) & np.isin(np.abs(record.pid[record.mother]), parents)
    return np.flatnonzero(from_parent & (np.abs(record.pid) <= _HEAVIEST_VISIBLE))

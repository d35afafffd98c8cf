"""Which of a chunk's objects count, and which two are an event's pair of leptons."""

from itertools import combinations

import numpy as np

from voroedge.core.array_types import Bools, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.particle_level import nearest
from voroedge.inputs.events.records import (
    BOTTOM,
    PHOTON,
    TAU,
    Chunk,
    GeneratorRecord,
    Objects,
    kind_counts,
)
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.required import UNKNOWN_FLAVOR
from voroedge.kinematics.constants import Z_MASS
from voroedge.kinematics.fourvectors import (
    pseudorapidity,
    squared_mass,
    transverse_momentum,
)
from voroedge.kinematics.signature import Signature

QUARKS = (1, 2, 3, 4, 5)
CODES = {"lepton": (11, 13), "jet": (*QUARKS, 21), "photon": (PHOTON,), "tau": (TAU,)}
# An object that close to one of an earlier kind is that one in disguise.
_FIRST_TO_LAST, _CONE = ("lepton", "photon", "tau", "jet"), 0.4


def accepted(chunk: Chunk, options: InputOptions) -> tuple[dict[str, Objects], Ints]:
    """The objects that pass the cuts on their kind, and the `kinds` of a `CutFlow`."""
    kinds = {"lepton", "jet", *options.kinds}
    if isinstance(chunk, GeneratorRecord):
        final = Objects.of_particles(chunk.event, chunk.momentum, chunk.pid).take(chunk.status == 1)
        offered = {kind: final.take(np.isin(final.flavor, CODES[kind])) for kind in kinds}
    else:
        offered = {kind: chunk.objects.get(kind, Objects.empty()) for kind in kinds}
        offered["lepton"] = chunk.leptons.take(np.isin(chunk.leptons.flavor, (0, *CODES["lepton"])))
    kept = {kind: one.take(passes(one, kind, options)) for kind, one in offered.items()}
    before, after = (
        kind_counts(one["lepton"].flavor, len(one["jet"].event)) for one in (offered, kept)
    )
    stored = before if chunk.verdicts.stored is None else chunk.verdicts.stored
    return kept, np.array([stored, before, after])


def passes(objects: Objects, kind: str, options: InputOptions) -> Bools:
    is_kept = (objects.flavor == BOTTOM) | (kind != "jet" or not options.only_b_jets)
    if (cuts := options.acceptance(kind)) != (0, np.inf):
        pt, eta = transverse_momentum(objects.momentum), pseudorapidity(objects.momentum)
        is_kept &= ~(pt < cuts[0]) & ~(np.abs(eta) > cuts[1])
    return np.asarray(is_kept)


def without_overlaps(objects: dict[str, Objects], signature: Signature) -> dict[str, Objects]:
    """A detector lists one particle as several kinds. A jet yields only to the chain's own."""
    objects, kinds = dict(objects), [one for one in _FIRST_TO_LAST if one in objects]
    for first, later in combinations(kinds, 2):
        if first == "lepton" or first in signature.kinds:
            own, other = objects[later], objects[first]
            is_apart = nearest(own.event, own.momentum, other.event, other.momentum, _CONE) < 0
            objects[later] = own.take(is_apart)
    return objects


def lepton_pairs(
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

"""From a shower's final particles to dressed leptons, jets and the missing momentum."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inputs.events.records import (
    PHOTON,
    TAU,
    Missing,
    Objects,
    Reconstructed,
    Run,
    is_visible,
)
from voroedge.inputs.options import InputOptions
from voroedge.kinematics.fourvectors import delta_r, pseudorapidity, transverse_momentum

JET_RADIUS, LEAST_JET_PT = 0.4, 20
_LARGEST_ETA, _DRESSING_CONE = 5, 0.1
_BOTTOM_CONE, _LEAST_BOTTOM_PT = 0.3, 5
_LEAST_PT, _LEAST_SHARE = 10, 0.75  # Of a photon or a tau in GeV, and of a photon in its jet.


@dataclass(frozen=True)
class Particles:
    """In the order of their events. is_prompt: whether it comes from no hadron's decay.

    That is known for leptons, and for the photons and taus that were asked for. Such a tau has
    decayed to hadrons, and has the momentum of what is visible of it.
    """

    event: Ints
    pid: Ints
    momentum: Floats
    is_final: Bools
    is_prompt: Bools
    is_bottom: Bools

    def take(self, which: Bools) -> "Particles":
        return Particles(*(values[which] for values in vars(self).values()))


def particle_level(
    particles: Particles, weight: Floats, run: Run | None, options: InputOptions, progress: float
) -> Reconstructed:
    event, pid, momentum = particles.event, particles.pid, particles.momentum
    is_seen = particles.is_final & is_visible(pid)
    is_lepton = particles.is_prompt & ~np.isin(np.abs(pid), (PHOTON, TAU))
    prompt, photons = (np.flatnonzero(one) for one in (is_lepton, is_seen & (pid == PHOTON)))
    owner = nearest(
        event[photons], momentum[photons], event[prompt], momentum[prompt], _DRESSING_CONE
    )
    dressed = momentum[prompt]
    np.add.at(dressed, owner[owner >= 0], momentum[photons[owner >= 0]])

    with np.errstate(all="ignore"):
        is_left = is_seen & ~is_lepton & (np.abs(pseudorapidity(momentum)) < _LARGEST_ETA)
    is_left[photons[owner >= 0]] = False
    least = min(options.jet_pt or LEAST_JET_PT, LEAST_JET_PT)
    of_jet, jet = _clustered(event[is_left], momentum[is_left], len(weight), least)
    bottom = particles.is_bottom & (transverse_momentum(momentum) > _LEAST_BOTTOM_PT)
    is_tagged = nearest(of_jet, jet, event[bottom], momentum[bottom], _BOTTOM_CONE) >= 0
    is_hard = particles.is_prompt & (transverse_momentum(momentum) > _LEAST_PT)
    every = Objects.of_particles(event, momentum, pid)
    photons_left = every.take(is_hard & is_left & (pid == PHOTON))
    return Reconstructed(
        Objects.of_particles(event[prompt], dressed, pid[prompt]),
        Objects(of_jet, jet, np.zeros(len(jet), np.int64), 5 * is_tagged),
        weight,
        progress,
        f"a b hadron within {_BOTTOM_CONE}" if options.needs_b_tags else None,
        missing=Missing.against(event[is_seen], momentum[is_seen], len(weight)),
        run=run,
        photons=photons_left.take(_is_isolated(photons_left, of_jet, jet)),
        taus=every.take(is_hard & (np.abs(pid) == TAU)),
    )


def _is_isolated(photons: Objects, of_jet: Ints, jets: Floats) -> Bools:
    """A hard photon is clustered too, and must be most of its jet."""
    own = nearest(photons.event, photons.momentum, of_jet, jets, JET_RADIUS)
    around = np.append(transverse_momentum(jets), 0)[own]
    return np.asarray(transverse_momentum(photons.momentum) > _LEAST_SHARE * around)


def nearest(event: Ints, momentum: Floats, their_event: Ints, theirs: Floats, cone: float) -> Ints:
    """For each of the first, the nearest of the others in its event and within the cone, or -1."""
    first, last = (np.searchsorted(their_event, event, side) for side in ("left", "right"))
    found, least = np.full(len(event), -1), np.full(len(event), cone)
    for step in range(int((last - first).max(initial=0))):
        own = np.flatnonzero(first + step < last)
        with np.errstate(all="ignore"):
            distance = delta_r(momentum[own], theirs[first[own] + step])
        own, distance = own[distance < least[own]], distance[distance < least[own]]
        found[own], least[own] = first[own] + step, distance
    return found


def _clustered(event: Ints, momentum: Floats, count: int, least_pt: float) -> tuple[Ints, Floats]:
    import awkward as ak
    import fastjet

    if not len(event):
        return event, momentum
    # FastJet prints its banner to stdout, where the JSON goes.
    fastjet._swig.ClusterSequence.set_fastjet_banner_stream(None)
    names = "px", "py", "pz", "E"
    flat = ak.zip(
        dict(zip(names, np.ascontiguousarray(momentum.T), strict=True)), with_name="Momentum4D"
    )
    definition = fastjet.JetDefinition(fastjet.antikt_algorithm, JET_RADIUS)
    inputs = ak.unflatten(flat, np.bincount(event, minlength=count))
    jets = fastjet.ClusterSequence(inputs, definition).inclusive_jets(least_pt)
    columns = [np.asarray(ak.ravel(jets[name])) for name in names]
    return np.repeat(np.arange(count), np.asarray(ak.num(jets))), np.column_stack(columns)

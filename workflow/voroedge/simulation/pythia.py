"""Pythia 8: the shower, the underlying event and hadronisation, through shower.cc."""

import gzip
import logging
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from voroedge.core.errors import InputError, some
from voroedge.core.storage import atomic, write_table
from voroedge.inputs.events.reading import read_events
from voroedge.simulation import programs
from voroedge.simulation.processes.records import PROCESSES
from voroedge.simulation.processes.requests import identity

# An aborted event is a loss of rate. Pythia aborts far fewer unless the events are at fault.
_MOST_ABORTED_SHARE, _ALWAYS_BORNE = 0.01, 2
_TAU_DECAYS = {
    "any": [],
    "leptons": ["15:onMode = off", "15:onIfAny = 11 13"],
    "hadrons": ["15:offIfAny = 11 13"],
}


def compile_program(source: str, program: str) -> None:
    prefix = programs.environment()
    flags = ["-O2", "-std=c++17", f"-I{prefix}/include", f"-L{prefix}/lib"]
    # Its own copy of HepMC3's library must win over any that the user's shell points to.
    flags += [f"-Wl,-rpath,{prefix}/lib", "-Wl,--disable-new-dtags", "-lpythia8", "-lHepMC3"]
    with programs.scratch_folder() as folder:
        command = ["g++", str(Path(source).absolute()), "-o", "program", *flags]
        programs.run_program("The C++ compiler", *command, folder=folder)
        programs.keep(folder / "program", program)


def shower_partons(
    program: str,
    partons: str,
    partons_provenance: str,
    hepmc: str,
    visible: str,
    objects: str,
    recoiled: str,
    provenance: str,
    seed: int,
) -> None:
    """Event for event with `partons`. One that Pythia aborts is empty, and keeps its weight.

    hepmc: every particle. visible: those that make the jets.
    objects: the leptons, and for each event its missing momentum and its weight.
    recoiled: the hard process's final particles after the initial state's radiation.
    """
    known = programs.read_provenance(partons_provenance)
    known.setdefault("identity", identity(known))  # The partons may be from an earlier release.
    events = known["events"]
    weights = np.concatenate([part.chunk.weight for part in read_events([partons])])
    card = ["Beams:frameType = 4", "Beams:LHEF = partons.lhe", *programs.pythia_run(events, seed)]
    card += _TAU_DECAYS[PROCESSES[known["process"]].taus]
    with (
        programs.scratch_folder() as folder,
        atomic(Path(hepmc).absolute()) as particles,
        atomic(Path(visible).absolute()) as for_jets,
    ):
        with gzip.open(partons) as packed, (folder / "partons.lhe").open("wb") as plain:
            shutil.copyfileobj(packed, plain)
        (folder / "card").write_text("\n".join([*card, ""]))
        rate = known["cross_section_pb"], known["cross_section_error_pb"]
        np.savetxt(folder / "weights", [*rate, *weights])
        command = Path(program).absolute(), "card", "weights", particles, "objects.csv", for_jets
        said = programs.run_program("Pythia", *command, folder=folder)
        table = pd.read_csv(folder / "objects.csv")
        programs.check_count("Pythia", table["event"].nunique(), events, said)
        is_parton = table["kind"] == "parton"
        aborted = sorted(set(range(events)) - set(table["event"][is_parton]))
        _check_aborted(aborted, events, partons, said)
        seen = table[~is_parton].drop(columns="first_px")
        write_table(seen.assign(weight=weights[seen["event"]]), objects)
        write_table(table[is_parton].drop(columns="kind"), recoiled)
    version = programs.installed_version("pythia8")
    known["pythia"] = {"version": version, "seed": seed, "card": card, "aborted": aborted}
    programs.write_provenance(known, provenance)


def _check_aborted(aborted: list[int], events: int, partons: str, said: str) -> None:
    what = f"{partons}: Pythia aborted {len(aborted):,} of {events:,} events"
    if len(aborted) > max(_MOST_ABORTED_SHARE * events, _ALWAYS_BORNE):
        raise InputError(f"{what}, too many to leave out. It said:{said}")
    if aborted:
        places = some(list(map(str, aborted)))
        logging.getLogger(__name__).warning("%s, which stay empty: %s", what, places)

"""Pythia 8: the shower, the underlying event and hadronisation, through scripts/shower.cc."""

import gzip
import shutil
from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np
import pandas as pd

from voroedge.core.storage import atomic, write_table
from voroedge.kinematics.fourvectors import mass_squared
from voroedge.study.simulation import programs
from voroedge.study.simulation.truth import MOMENTUM
from voroedge.study.sources.trees import write_tree


def compile_shower(source: str, program: str) -> None:
    prefix = programs.environment()
    flags = ["-O2", "-std=c++17", f"-I{prefix}/include", f"-L{prefix}/lib"]
    # Its own copy of HepMC3's library must win over any that the user's shell points to.
    flags += [f"-Wl,-rpath,{prefix}/lib", "-Wl,--disable-new-dtags", "-lpythia8", "-lHepMC3"]
    with programs.scratch_folder() as folder:
        command = ["g++", str(Path(source).absolute()), "-o", "shower", *flags]
        programs.run_program("The C++ compiler", *command, folder=folder)
        programs.keep(folder / "shower", program)


def shower_partons(
    program: str,
    partons: str,
    partons_provenance: str,
    hepmc: str,
    objects: str,
    recoiled: str,
    provenance: str,
    seed: int,
) -> None:
    """Event for event with `partons`.

    hepmc: every particle. objects: the leptons and jets that a perfect detector would see.
    recoiled: the hard process's final particles after the initial state's radiation.
    """
    known = programs.read_provenance(partons_provenance)
    events = known["events"]
    card = [
        "Beams:frameType = 4",
        "Beams:LHEF = partons.lhe",
        f"Main:numberOfEvents = {events}",
        "Random:setSeed = on",
        f"Random:seed = {seed}",
        "Print:quiet = on",
    ]
    known["pythia"] = {"version": programs.installed_version("pythia8"), "seed": seed, "card": card}
    with programs.scratch_folder() as folder, atomic(Path(hepmc).absolute()) as particles:
        with gzip.open(partons) as packed, (folder / "partons.lhe").open("wb") as plain:
            shutil.copyfileobj(packed, plain)
        (folder / "card").write_text("\n".join([*card, ""]))
        command = Path(program).absolute(), "card", particles, "objects.csv"
        said = programs.run_program("Pythia", *command, folder=folder)
        table = pd.read_csv(folder / "objects.csv")
        programs.check_count("Pythia", table["event"].nunique(), events, said)
        leptons, jets = (table[table["kind"] == kind] for kind in ("lepton", "jet"))
        collections = {
            "Electron": _collection(leptons[leptons["pid"].abs() == 11], events),
            "Muon": _collection(leptons[leptons["pid"].abs() == 13], events),
            "Jet": _collection(jets, events),
        }
        write_tree("Shower", collections, known, objects)
        write_table(table[table["kind"] == "parton"].drop(columns="kind"), recoiled)
    programs.write_provenance(known, provenance)


def _collection(rows: pd.DataFrame, events: int) -> Any:
    momentum = rows[MOMENTUM].to_numpy()
    reals = dict(zip(("Px", "Py", "Pz"), momentum.T, strict=False))
    reals["Mass"] = np.sqrt(np.maximum(mass_squared(momentum), 0))
    columns = {name: values.astype(np.float32) for name, values in reals.items()}
    columns["Charge"] = -np.sign(rows["pid"].to_numpy(np.int32))
    return ak.unflatten(ak.zip(columns), np.bincount(rows["event"], minlength=events))

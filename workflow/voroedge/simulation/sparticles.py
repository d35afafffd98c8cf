"""Pythia 8 as the generator of a whole spectrum's hard processes, through sparticles.cc."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError
from voroedge.core.storage import write_text
from voroedge.simulation import programs
from voroedge.simulation.partons import count_events, store_partons
from voroedge.simulation.processes.requests import pythia_card, spectrum_of
from voroedge.simulation.processes.spectra import spectrum_checksum

# They fix the cross section to about 1%.
_EVENTS_FOR_THE_RATE = 10_000


def integrate_spectrum(
    program: str, spectrum: str, provenance: str, process: Mapping[str, Any], seed: int
) -> None:
    """Keeps the spectrum as Pythia is given it, and measures the cross section for all batches."""
    text, notes = spectrum_of(process, process["energy"])
    if spectrum_checksum(text) != process["spectrum_sha256"]:
        raise InputError(f"{process['spectrum']}: has changed since the run began; start it again")
    with programs.scratch_folder() as folder:
        card = _generate(program, text, process, _EVENTS_FOR_THE_RATE, seed, folder)
        total, error, tried = map(float, (folder / "rate").read_text().split())
    share = _EVENTS_FOR_THE_RATE / tried
    relative = math.hypot(error / total, math.sqrt((1 - share) / _EVENTS_FOR_THE_RATE))
    physical = {
        "cross_section_pb": total * share,
        "cross_section_error_pb": total * share * relative,
        "kept_share": share,
    }
    sparticles = {
        "version": programs.installed_version("pythia8"),
        "card": card,
        "cross_section_before_filter_pb": total,
        "notes": notes,
    }
    write_text(text, spectrum)
    programs.write_provenance({**process, **physical, "sparticles": sparticles}, provenance)


def generate_sparticles(
    program: str,
    spectrum: str,
    spectrum_provenance: str,
    partons: str,
    provenance: str,
    events: int,
    seed: int,
) -> None:
    """Les Houches events with all their decays. The shower finds the spectrum in their header."""
    known, text = programs.read_provenance(spectrum_provenance), Path(spectrum).read_text()
    with programs.scratch_folder() as folder:
        card = _generate(program, text, known, events, seed, folder)
        known["sparticles"] |= {"seed": seed, "card": card}
        header = f"<header>\n<slha>\n{text}</slha>\n</header>\n"
        store_partons(
            folder / "events.lhe", known | {"events": events}, partons, provenance, header
        )


def _generate(
    program: str, spectrum: str, request: Mapping[str, Any], events: int, seed: int, folder: Path
) -> list[str]:
    card = [
        f"Beams:eCM = {request['energy']}",
        *pythia_card(request),
        "SLHA:file = spectrum.slha",
        "PartonLevel:all = off",
        "HadronLevel:all = off",
        *programs.pythia_run(events, seed),
    ]
    (folder / "spectrum.slha").write_text(spectrum)
    (folder / "card").write_text("\n".join([*card, ""]))
    leptons = str(request.get("least_leptons", 0))
    command = Path(program).absolute(), "card", leptons, "events.lhe", "rate"
    said = programs.run_program("Pythia", *command, folder=folder)
    programs.check_count("Pythia", count_events(folder / "events.lhe"), events, said)
    return card

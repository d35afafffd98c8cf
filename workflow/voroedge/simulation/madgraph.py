"""MadGraph5_aMC@NLO: a process compiled once into a gridpack, and batches of events from that."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError
from voroedge.simulation import programs
from voroedge.simulation.madgraph_commands import BIAS_FILE, bias_routine
from voroedge.simulation.partons import count_events, store_partons

# One core, no browser and no look for updates; --no_save leaves the installed program as it is.
_OPTIONS = ["run_mode 0", "nb_core 1", "automatic_html_opening False", "auto_update 0"]


def compile_process(
    gridpack: str, provenance: str, process: Mapping[str, Any], commands: Mapping[str, list[str]]
) -> None:
    """A gridpack holds the compiled matrix elements and the grids of their integration."""
    sections = {}
    bias = {"bias_routine": bias_routine(process)} if "bias" in process else {}
    for purpose, lines in commands.items():
        with programs.scratch_folder() as folder:
            options = [f"set {option} --no_save" for option in _OPTIONS]
            script = "\n".join([*options, *lines, ""])
            for routine in bias.values():
                (folder / BIAS_FILE).write_text(routine)
            (folder / "commands").write_text(script.replace(BIAS_FILE, str(folder / BIAS_FILE)))
            said = programs.run_program("MadGraph", "mg5_aMC", "commands", folder=folder)
            sections[purpose] = _cross_section(folder / "run", said)
            if purpose == "gridpack":
                made = folder / "run" / "run_01_gridpack.tar.gz"
                if not made.exists():
                    raise InputError(f"MadGraph made no gridpack. It said:{said}")
                programs.keep(made, gridpack)
    value, error = sections.get("production", sections["gridpack"])
    madgraph = {
        "version": programs.installed_version("mg5amcnlo"),
        "commands": commands,
        "cross_sections_pb": {purpose: pair[0] for purpose, pair in sections.items()},
        **bias,
    }
    physical = {"cross_section_pb": value, "cross_section_error_pb": error}
    programs.write_provenance({**process, **physical, "madgraph": madgraph}, provenance)


def _cross_section(run: Path, said: str) -> tuple[float, float]:
    """MadGraph reports success whatever has happened, so its results are the test."""
    results = run / "SubProcesses" / "results.dat"
    value, error = map(float, results.read_text().split()[:2]) if results.exists() else (0, 0)
    if not value > 0:
        raise InputError(f"MadGraph found no cross section. It said:{said}")
    return value, error


def generate_partons(
    gridpack: str, gridpack_provenance: str, partons: str, provenance: str, events: int, seed: int
) -> None:
    """Les Houches events, with MadGraph's cards in their header."""
    known = programs.read_provenance(gridpack_provenance)
    known["madgraph"]["seed"] = seed
    with programs.scratch_folder() as folder:
        programs.run_program("tar", "tar", "xzf", Path(gridpack).absolute(), folder=folder)
        said = programs.run_program("MadGraph", "./run.sh", str(events), str(seed), folder=folder)
        made = folder / "events.lhe.gz"
        programs.check_count("MadGraph", count_events(made), events, said)
        store_partons(made, known | {"events": events}, partons, provenance)

"""MadGraph5_aMC@NLO: a process compiled once into a gridpack, and batches of events from that."""

import gzip
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError
from voroedge.core.storage import atomic
from voroedge.study.simulation import programs

# One core, no browser and no look for updates; --no_save leaves the installed program as it is.
_OPTIONS = ["run_mode 0", "nb_core 1", "automatic_html_opening False", "auto_update 0"]
_FIELD = re.compile(r"\S+")


def compile_process(
    gridpack: str, provenance: str, process: Mapping[str, Any], commands: Mapping[str, list[str]]
) -> None:
    """A gridpack holds the compiled matrix elements and the grids of their integration."""
    sections = {}
    for purpose, lines in commands.items():
        with programs.scratch_folder() as folder:
            options = [f"set {option} --no_save" for option in _OPTIONS]
            (folder / "commands").write_text("\n".join([*options, *lines, ""]))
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
    """Unweighted Les Houches events, with MadGraph's cards in their header."""
    known = programs.read_provenance(gridpack_provenance)
    with programs.scratch_folder() as folder:
        programs.run_program("tar", "tar", "xzf", Path(gridpack).absolute(), folder=folder)
        said = programs.run_program("MadGraph", "./run.sh", str(events), str(seed), folder=folder)
        made = folder / "events.lhe.gz"
        if not made.exists():
            programs.check_count("MadGraph", 0, events, said)
        with atomic(partons) as scratch:
            written = 0
            with gzip.open(made, "rt") as lines, gzip.open(scratch, "wt", 3) as packed:
                for line in normalised(
                    lines, known["cross_section_pb"], known["cross_section_error_pb"]
                ):
                    written += line.startswith("</event>")
                    packed.write(line)
            programs.check_count("MadGraph", written, events, said)
    known["madgraph"]["seed"] = seed
    programs.write_provenance(known | {"events": events}, provenance)


def normalised(lines: Iterable[str], cross_section: float, error: float) -> Iterator[str]:
    """A file of one process, with this cross section in pb as its own and as each event's weight.

    Each batch has its own estimate, so without this several together would look weighted.
    """
    before = ["", ""]
    for line in lines:
        if before[0].startswith("<init>"):
            line = f"{cross_section:.6e} {error:.6e} {cross_section:.6e} {line.split()[3]}\n"
        elif before[1].startswith(("<event>", "<event ")):
            start, end = list(_FIELD.finditer(line))[2].span()
            line = f"{line[:start]}{cross_section:+.7e}{line[end:]}"
        elif line.startswith("#  Integrated weight (pb)"):
            line = f"{line.partition(':')[0]}: {cross_section:.6g}\n"
        before = [before[1], line]
        yield line

"""A batch of Les Houches events as it is stored, whichever generator made it."""

import gzip
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from xopen import xopen

from voroedge.core.errors import InputError
from voroedge.core.storage import atomic
from voroedge.inputs.events.stated import IDENTITY_MARK
from voroedge.simulation import programs
from voroedge.simulation.processes.records import PROCESSES
from voroedge.simulation.processes.requests import identity, is_weighted

# The share of taus that decay to an electron or a muon, from the Particle Data Group.
LEPTONIC_TAUS = 0.3521

_FIELD = re.compile(r"\S+")
_BIAS = re.compile(r"<rwgt>\s*<wgt id='bias'>\s*(\S+)\s*</wgt>\s*</rwgt>\s*")
_FINAL_TAU = re.compile(r"^\s*-?15\s+1\s", re.MULTILINE)
_OPENING = ("<event>", "<event ")


def store_partons(
    made: Path, known: Mapping[str, Any], partons: str, provenance: str, header: str = ""
) -> None:
    """With weights in pb whose mean is the cross section, as IDWTUP -4 has it.

    known: the provenance, with the cross section from which the events were drawn. Each batch has
    the generator's own estimate, so without that several together would look weighted.
    """
    drawn, error = known["cross_section_pb"], known["cross_section_error_pb"]
    weights = drawn * np.array([_factor(event, known) for event in _events(made)])
    stated = {"identity": identity(known), "is_weighted": is_weighted(known)}
    if is_weighted(known):
        scatter = weights.std() / math.sqrt(len(weights))
        stated["cross_section_pb"] = float(weights.mean())
        stated["cross_section_error_pb"] = math.hypot(scatter, weights.mean() * error / drawn)
    known = {**known, **stated}
    with atomic(partons) as scratch, gzip.open(scratch, "wt", 3) as packed:
        packed.writelines(_start(made, known, header))
        for event, weight in zip(_events(made), weights, strict=True):
            start, end = list(_FIELD.finditer(event, event.index("\n")))[2].span()
            packed.write(_BIAS.sub("", f"{event[:start]}{weight:+.7e}{event[end:]}"))
        packed.write("</LesHouchesEvents>\n")
    programs.write_provenance(known, provenance)


def count_events(made: Path) -> int:
    return sum(1 for _ in _events(made)) if made.exists() else 0


def _events(path: Path) -> Iterator[str]:
    with xopen(path, threads=0) as lines:
        event: list[str] = []
        for line in lines:
            if event or line.startswith(_OPENING):
                event.append(line)
            if line.startswith("</event>"):
                yield "".join(event)
                event = []


def _factor(event: str, known: Mapping[str, Any]) -> float:
    """What undoes the bias, and allows for the taus' other decays."""
    is_forced = PROCESSES[known["process"]].taus == "leptons"
    factor = LEPTONIC_TAUS ** len(_FINAL_TAU.findall(event)) if is_forced else 1.0
    if "bias" not in known:
        return factor
    if not (bias := _BIAS.search(event)):
        raise InputError("MadGraph has not noted an event's bias, so its weight is not known")
    return factor / float(bias[1])


def _start(path: Path, known: Mapping[str, Any], header: str) -> Iterator[str]:
    """All before the first event, for a file of one process."""
    value, error = known["cross_section_pb"], known["cross_section_error_pb"]
    with xopen(path, threads=0) as lines:
        for line in lines:
            if line.startswith("<init>"):
                beams, number = next(lines).split()[:8], next(lines).split()[3]
                yield f"{header}{line}{' '.join(beams)} -4 1\n"
                yield f"{value:.6e} {error:.6e} {value:.6e} {number}\n"
            elif line.startswith("</init>"):
                yield f"{IDENTITY_MARK}{known['identity']}\n{line}"
                return
            elif line.startswith("#  Integrated weight (pb)"):
                yield f"{line.partition(':')[0]}: {value:.6g}\n"
            else:
                yield line

"""Spectrum files in the SUSY Les Houches Accord (SLHA), checked before Pythia sees them.

Pythia passes over a line that it cannot read, and makes up a decay table that is missing.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from voroedge.core.errors import InputError, some
from voroedge.core.streams import text_blocks
from voroedge.simulation.processes.blocks import checked_masses
from voroedge.simulation.processes.decays import mend_decays
from voroedge.simulation.processes.slha import Damaged, Section, number, read_sections, written

BUNDLED_SPECTRA = {"example": Path(__file__).parents[2] / "data" / "example.slha"}

_LARGEST_FILE = 2**24
_OF_A_CROSS_SECTION = 7


def read_spectrum(name: str, energy: float) -> tuple[str, list[str]]:
    """A file or a bundled spectrum as Pythia is given it, and what its user must be told."""
    with _sections_of(name) as read:
        sections, notes = _mended(read, energy)
    return written(sections), notes


def stated_cross_section(name: str, energy: float) -> float:
    """In pb: the sum of its XSECTION blocks at that energy, each at its highest order in QCD."""
    found: dict[tuple[str, ...], tuple[float, float]] = {}
    with _sections_of(name) as sections:
        for one in sections:
            if one.heading[0] != "XSECTION" or number(one.heading[1], one.line) != energy:
                continue
            for line, words in one.entries.items():
                if len(words) < _OF_A_CROSS_SECTION:
                    raise Damaged(line, f"a cross section has {_OF_A_CROSS_SECTION} numbers")
                _, order, _, *scales, _, value = (
                    number(k, line) for k in words[:_OF_A_CROSS_SECTION]
                )
                process = (*sorted(one.heading[2:4]), *sorted(one.heading[5:]))
                if scales == [1, 1] and order > found.get(process, (-1, 0))[0]:
                    found[process] = order, value
    if not (total := sum(value for _, value in found.values())) > 0:
        raise InputError(f"{name} has no XSECTION at {energy:g} GeV and the central scales")
    return total


@contextmanager
def _sections_of(name: str) -> Iterator[list[Section]]:
    path = BUNDLED_SPECTRA.get(name) or Path(name).expanduser()
    if not path.is_file():
        raise InputError(f"{name} is neither a file nor one of {', '.join(BUNDLED_SPECTRA)}")
    try:
        yield read_sections(_text(path))
    except Damaged as fault:
        raise InputError(f"{path}, line {fault.args[0]}: {fault.args[1]}") from None


def spectrum_checksum(spectrum: str) -> str:
    return hashlib.sha256(spectrum.encode()).hexdigest()


def _text(path: Path) -> str:
    content = b""
    for block, _ in text_blocks(path):
        if len(content := content + block) > _LARGEST_FILE:
            raise InputError(f"{path}: is too large for a spectrum")
    return content.decode(errors="replace")


def _mended(sections: list[Section], energy: float) -> tuple[list[Section], list[str]]:
    """Without XSECTION, since Pythia works out its own."""
    blocks, tables, loops = (
        [one for one in sections if one.heading[0] == kind]
        for kind in ("BLOCK", "DECAY", "DECAY1L")
    )
    _refuse_invalid_point(blocks)
    notes = []
    model = [
        row[:2] for one in blocks if one.heading[1] == "MODSEL" for row in one.entries.values()
    ]
    if ["4", "1"] in model:
        notes += ["with `4 1` in MODSEL, Pythia's rate of neutralino pairs from a Z is wrong"]
    if not model:
        blocks.insert(0, Section(0, ["BLOCK", "MODSEL"], {0: ["1", "0"]}))
        notes += ["there is no block MODSEL, so the model is taken for the MSSM"]
    if loops:
        lines = some([str(one.line) for one in loops])
        notes += [f"line {lines}: Pythia gets the tables DECAY, and not those at one loop, DECAY1L"]
    last_line = max([sections[-1].line, *sections[-1].entries])
    masses = checked_masses(blocks, energy, last_line)
    tables, of_decays = mend_decays(tables, masses, energy, last_line)
    # The programs' names and messages are free text, which must not get into an event file.
    blocks = [one for one in blocks if not one.heading[1].endswith("INFO")]
    return sorted(blocks + tables, key=lambda one: one.line), notes + of_decays


def _refuse_invalid_point(blocks: list[Section]) -> None:
    """The accord keeps entry 4 for errors, and entry 3 for warnings."""
    for block in blocks:
        for line, words in block.entries.items():
            if block.heading[1] in ("SPINFO", "DCINFO") and words[0] == "4":
                said = f": {' '.join(words[1:])[:200]!r}" if words[1:] else ""
                remedy = "Change its parameters, and run it again"
                raise Damaged(line, f"the calculator calls this point invalid{said}. {remedy}")

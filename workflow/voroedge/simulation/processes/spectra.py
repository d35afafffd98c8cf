"""Spectrum files in the SUSY Les Houches Accord (SLHA), checked before Pythia sees them.

Pythia passes over a line that it cannot read, and makes up a decay table that is missing.
"""

import hashlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from voroedge.core.errors import InputError
from voroedge.core.streams import text_blocks

BUNDLED_SPECTRA = {"example": Path(__file__).parents[2] / "data" / "example.slha"}

_LARGEST_FILE = 2**24
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ED][+-]?\d+)?")
_INTEGER = re.compile(r"[+-]?\d+")
# For each block that the couplings need, the numbers of its indices.
_INDICES = {
    **dict.fromkeys(["MASS", "MINPAR", "EXTPAR", "SMINPUTS", "HMIX", "MSOFT", "GAUGE"], 1),
    **dict.fromkeys(["NMIX", "NMNMIX", "UMIX", "VMIX", "STOPMIX", "SBOTMIX", "STAUMIX"], 2),
    **dict.fromkeys(["USQMIX", "DSQMIX", "SELMIX", "SNUMIX"], 2),
    "ALPHA": 0,
}
# Either name of each will do: that of the first accord, or of the second.
_MIXINGS = (("NMIX", "NMNMIX"), ("UMIX",), ("VMIX",), ("STOPMIX", "USQMIX"), ("SBOTMIX", "DSQMIX"))
_SPARTICLES = range(1000001, 2000017)
# Tables are printed to a few digits, and leave out the rarest decays.
_ROUNDING = 0.01
# Three times the charge, by a particle's code without the millions.
_CHARGES = {
    **dict.fromkeys([1, 3, 5], -1),
    **dict.fromkeys([2, 4, 6], 2),
    **dict.fromkeys([11, 13, 15], -3),
    **dict.fromkeys([24, 37], 3),
    **dict.fromkeys([12, 14, 16, 21, 22, 23, 25, 35, 36, 39, 45, 46], 0),
}


class _Damaged(Exception):
    """The line, and the cause."""


@dataclass
class _Section:
    """A block, or a particle's decay table. entries: the words of each, by its line."""

    line: int
    heading: list[str]
    entries: dict[int, list[str]] = field(default_factory=dict)


def checked_spectrum(name: str, energy: float) -> str:
    """The blocks and decay tables of a file or a bundled spectrum, without their comments."""
    path = BUNDLED_SPECTRA.get(name) or Path(name).expanduser()
    if not path.is_file():
        raise InputError(f"{name} is neither a file nor one of {', '.join(BUNDLED_SPECTRA)}")
    try:
        sections = list(_sections(_text(path)))
        _check(sections, energy)
    except _Damaged as fault:
        raise InputError(f"{path}, line {fault.args[0]}: {fault.args[1]}") from None
    lines = []
    for section in sections:
        # The programs' names and messages are free text, which must not get into an event file.
        if not section.heading[1].endswith("INFO"):
            lines += [section.heading, *(["", *words] for words in section.entries.values())]
    return "".join(f"{' '.join(map(_plain, words))}\n" for words in lines)


def spectrum_checksum(spectrum: str) -> str:
    return hashlib.sha256(spectrum.encode()).hexdigest()


def _plain(word: str) -> str:
    return word.replace("D", "E") if _NUMBER.fullmatch(word) else re.sub(r"[^\w.+=-]", "_", word)


def _text(path: Path) -> str:
    content = b""
    for block, _ in text_blocks(path):
        if len(content := content + block) > _LARGEST_FILE:
            raise InputError(f"{path}: is too large for a spectrum")
    return content.decode(errors="replace")


def _sections(text: str) -> Iterator[_Section]:
    section, is_skipped = None, False
    for line, content in enumerate(text.split("\n"), 1):
        if not (words := content.partition("#")[0].upper().split()):
            continue
        if words[0] in ("BLOCK", "DECAY"):
            if len(words) < 2:
                raise _Damaged(line, f"{words[0]} names nothing")
            yield from [section] if section else []
            section, is_skipped = _Section(line, words), False
        elif words[0] == "XSECTION":  # Pythia works out its own.
            is_skipped = True
        elif section is None:
            raise _Damaged(line, "expected BLOCK or DECAY; this is no SLHA file")
        elif not is_skipped:
            section.entries[line] = words
    if section is None:
        raise _Damaged(1, "the file holds no block")
    yield section


def _number(word: str, line: int) -> float:
    value = float(word.replace("D", "E")) if _NUMBER.fullmatch(word) else math.nan
    if not math.isfinite(value):
        raise _Damaged(line, f"{word[:30]!r} is not a number")
    return value


def _integer(word: str, line: int) -> int:
    if not _INTEGER.fullmatch(word) or len(word) > 12:
        raise _Damaged(line, f"{word[:30]!r} is not a whole number")
    return int(word)


def _check(sections: list[_Section], energy: float) -> None:
    blocks: dict[str, dict[tuple[int, ...], tuple[float, int]]] = {}
    tables: dict[int, _Section] = {}
    for section in sections:
        kind, name = section.heading[:2]
        if kind == "DECAY":
            if (code := _integer(name, section.line)) in tables:
                raise _Damaged(section.line, f"{code} has a table on line {tables[code].line} too")
            tables[code] = section
            continue
        if name == "MASS" and name in blocks:
            raise _Damaged(section.line, "a second block MASS")
        blocks[name] = _entries(section)
        if any(name in names for names in _MIXINGS):
            _check_mixing(section, blocks[name])
    last = max([sections[-1].line, *sections[-1].entries])
    for names in ("MASS",), *_MIXINGS:
        if not set(names) & set(blocks):
            raise _Damaged(last, f"the file ends without the block {' or '.join(names)}")
    masses = {code: abs(mass) for (code,), (mass, _) in blocks["MASS"].items()}
    sparticles = {code: mass for code, mass in masses.items() if code in _SPARTICLES}
    if 2 * min(sparticles.values(), default=math.inf) >= energy:
        first = next(one.line for one in sections if one.heading[1] == "MASS")
        raise _Damaged(first, f"no pair of these sparticles can be made at {energy:g} GeV")
    for code, table in tables.items():
        _check_table(code, table, masses)
    for code, mass in sparticles.items():
        if min(sparticles.values()) < mass < energy / 2 and code not in tables:
            raise _Damaged(
                blocks["MASS"][code,][1],
                f"{code} has no decay table. Is the file cut short? If not, add the tables with a "
                f"program such as SDECAY, or make the particle stable with `DECAY {code} 0`",
            )


def _entries(block: _Section) -> dict[tuple[int, ...], tuple[float, int]]:
    """Each value with its line. Of an unknown block we know only that an entry starts a number."""
    name, found = block.heading[1], dict[tuple[int, ...], tuple[float, int]]()
    for line, words in block.entries.items():
        if name not in _INDICES:
            _number(words[0], line)
            continue
        if len(words) != _INDICES[name] + 1:
            count = _INDICES[name] + 1
            raise _Damaged(line, f"an entry of {name} has {count} numbers, not {len(words)}")
        index = tuple(_integer(word, line) for word in words[:-1])
        if index in found:
            raise _Damaged(line, f"{name} has this entry on line {found[index][1]} too")
        found[index] = _number(words[-1], line), line
    return found


def _check_mixing(block: _Section, entries: dict[tuple[int, ...], tuple[float, int]]) -> None:
    """A row of a real part may be shorter than 1, but none may be longer or absent."""
    name = block.heading[1]
    size = {"NMIX": 4, "NMNMIX": 5, "USQMIX": 6, "DSQMIX": 6}.get(name, 2)
    for row in range(1, size + 1):
        values = [value for index, (value, _) in entries.items() if index[0] == row]
        if not values or math.hypot(*values) > 1 + _ROUNDING:
            raise _Damaged(block.line, f"row {row} of {name} is not that of a mixing matrix")


def _check_table(code: int, table: _Section, masses: dict[int, float]) -> None:
    if len(table.heading) != 3 or (width := _number(table.heading[2], table.line)) < 0:
        raise _Damaged(table.line, "DECAY takes a particle's code and a width of 0 or more")
    if code in _SPARTICLES and code not in masses and table.entries:
        raise _Damaged(table.line, f"{code} decays, but has no mass in the block MASS")
    total = sum(_channel(code, words, line, masses) for line, words in table.entries.items())
    # A Standard Model particle with a bare width keeps Pythia's decays.
    if width and (table.entries or code in _SPARTICLES) and abs(total - 1) > _ROUNDING:
        raise _Damaged(table.line, f"the branching ratios of {code} add up to {total:.3g}, not 1")


def _channel(code: int, words: list[str], line: int, masses: dict[int, float]) -> float:
    """The size of its branching ratio; Pythia reads a negative one as switched off."""
    share = abs(_number(words[0], line))
    count, *products = [_integer(word, line) for word in words[1:]] or [0]
    if count < 2 or count != len(products):
        raise _Damaged(line, "a decay has its branching ratio, a count and that many particles")
    charges = [_charge(one) for one in (-code, *products)]
    known = [one for one in charges if one is not None]
    if len(known) == len(charges) and sum(known) != 0:
        raise _Damaged(line, "this decay does not conserve charge")
    heavy = [abs(one) for one in products if abs(one) in _SPARTICLES and share]
    for absent in set(heavy) - set(masses):
        raise _Damaged(line, f"{absent} has no mass in the block MASS")
    if heavy and sum(masses[one] for one in heavy) >= masses.get(code, math.inf):
        raise _Damaged(line, f"{code} is too light for this decay")
    return share


def _charge(pid: int) -> int | None:
    charge = _CHARGES.get(abs(pid) % 1000000) if abs(pid) < 3000000 else None
    return charge and charge * (1 if pid > 0 else -1)

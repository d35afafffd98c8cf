"""The syntax of the SUSY Les Houches Accord (SLHA): blocks and decay tables, read and written."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ED][+-]?\d+)?")
_INTEGER = re.compile(r"[+-]?\d+")
# Fortran leaves out the E before an exponent of three digits.
_LOST_E = re.compile(r"(\.\d+)(?=[+-]\d{3}\b)")


class Damaged(Exception):
    """The line, and the cause."""


@dataclass
class Section:
    """A block, or a particle's decay table. entries: the words of each, by its line."""

    line: int
    heading: list[str]
    entries: dict[int, list[str]] = field(default_factory=dict)


def read_sections(text: str) -> list[Section]:
    sections: list[Section] = []
    for line, content in enumerate(text.split("\n"), 1):
        if not (words := _LOST_E.sub(r"\1E", content.partition("#")[0]).upper().split()):
            continue
        if words[0] in ("BLOCK", "DECAY", "DECAY1L", "XSECTION"):
            if len(words) < 2:
                raise Damaged(line, f"{words[0]} names nothing")
            sections.append(Section(line, words))
        elif not sections:
            raise Damaged(line, "expected BLOCK or DECAY; this is no SLHA file")
        else:
            sections[-1].entries[line] = words
    if not sections:
        raise Damaged(1, "the file holds no block")
    return sections


def written(sections: Iterable[Section]) -> str:
    lines = []
    for section in sections:
        lines += [section.heading, *(["", *words] for words in section.entries.values())]
    return "".join(f"{' '.join(map(_plain, words))}\n" for words in lines)


def number(word: str, line: int) -> float:
    value = float(word.replace("D", "E")) if _NUMBER.fullmatch(word) else math.nan
    if not math.isfinite(value):
        raise Damaged(line, f"{word[:30]!r} is not a number")
    return value


def integer(word: str, line: int) -> int:
    if not _INTEGER.fullmatch(word) or len(word) > 12:
        raise Damaged(line, f"{word[:30]!r} is not a whole number")
    return int(word)


def _plain(word: str) -> str:
    return word.replace("D", "E") if _NUMBER.fullmatch(word) else re.sub(r"[^\w.+=-]", "_", word)

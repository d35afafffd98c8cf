"""The names of masses and chains in LaTeX."""

import re

from voroedge.kinematics.notation import VISIBLE
from voroedge.kinematics.signature import GAPS

_LETTERS = {"l": r"\ell ", "mu": r"\mu ", "ta": r"\tau ", "a": r"\gamma "}
_PARTICLE = "|".join(VISIBLE)
_ENDS = "|".join(["near", "far", "low", "mid", "high", r"\d", *GAPS])
_MASS = re.compile(rf"m(2?)_((?:(?:{_PARTICLE})\d?){{2,4}})(?:_({_ENDS}))?")
_MARKS = {None: "", "near": "_n", "far": "_f"}


def mass_symbol(name: str) -> str | None:
    """Of a name such as m_ll or m2_ja_gap."""
    if not (found := _MASS.fullmatch(name)):
        return None
    particles, count = re.subn(_PARTICLE, lambda one: _LETTERS.get(one[0], one[0]), found[2])
    particles = re.sub(r"(\d)", r"_\1", re.sub(r" (?![a-z])", "", particles))
    ends = (
        (None, "min") if (found[3], count) == ("gap", 4) else GAPS.get(found[3], [found[3]])[::-1]
    )
    marks = (_MARKS.get(end, rf",\mathrm{{{end}}}") for end in ends)
    return " - ".join(f"m{'^2' * len(found[1])}_{{{particles}{mark}}}" for mark in marks)


def is_squared_mass(name: str) -> bool:
    return name.startswith("m2_") and bool(_MASS.fullmatch(name))


def chain_title(notation: str) -> str:
    """Of one that has been parsed, and so holds no marks of its own."""
    named = re.sub(r"\b(l|mu|ta|a)\b", lambda one: f"${_LETTERS[one[0]]}$", notation)
    return named.replace(">", r"$\to$")

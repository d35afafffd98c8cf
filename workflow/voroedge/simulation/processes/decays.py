"""A spectrum's decay tables. Calculators slip in rare decays, which we can do without."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from voroedge.core.errors import some
from voroedge.simulation.processes.slha import Damaged, Section, integer, number

_SPARTICLES = range(1000001, 2000017)
# Tables are printed to a few digits, and leave out the rarest decays. So we may lose as much.
_NEGLIGIBLE = 0.01
_MOST_PRODUCTS = 8
# Three times the charge, by a particle's code without the millions.
_CHARGES = {
    **dict.fromkeys([1, 3, 5], -1),
    **dict.fromkeys([2, 4, 6], 2),
    **dict.fromkeys([11, 13, 15], -3),
    **dict.fromkeys([24, 37, 211], 3),
    **dict.fromkeys([12, 14, 16, 21, 22, 23, 25, 35, 36, 39, 45, 46, 111], 0),
}
_OWN_ANTIPARTICLES = {f"-{base + k}" for base in (0, 1000000) for k in (21, 22, 23, 25, 35, 36, 45)}
_PYTHIAS_MASSES = {5: 4.8, 6: 173, 15: 1.777, 23: 91.188, 24: 80.385, 25: 125}
_ADD_DECAYS = "Add its decays with a program such as SDECAY, or with MadGraph's `compute_widths`"


class _Slip(NamedTuple):
    """share: of the particle's decays that it spoils."""

    share: float
    line: int
    cause: str
    remedy: str = "Correct the line"


def mend_decays(
    tables: list[Section], masses: dict[int, float], energy: float, last_line: int
) -> tuple[list[Section], list[str]]:
    """The tables for Pythia, and what has changed in them. Refuses a slip that matters."""
    notes = list(_mend_signs(tables))
    latest = {integer(table.heading[1], table.line): table for table in tables}
    sparticles = {code: mass for code, mass in masses.items() if code in _SPARTICLES}
    made = {code for code, mass in sparticles.items() if mass < energy / 2}
    kept: list[Section] = []
    for table in tables:
        code = int(table.heading[1])
        slips = list(_slips(code, table, masses))
        if (later := latest[code]) is not table:
            slips = [
                _Slip(1, table.line, f"{code} has a table on line {later.line} too", "Keep one")
            ]
        share = min(1, sum(slip.share for slip in slips))
        if slips:
            _, line, cause, remedy = max(slips, key=lambda slip: slip.share)
            lines = some([str(slip.line) for slip in slips])
            extent = f"{100 * share:.3g}% of the decays of {code}"
            if share * (1 if code in made else _chance(code, tables)) > _NEGLIGIBLE:
                raise Damaged(line, f"{cause}. {remedy}. At fault are {extent}, on line {lines}")
            notes += [f"line {lines}: {cause}. Pythia does without these {extent}"]
        for slip in slips:
            table.entries.pop(slip.line, None)
        kept += [table] if share < 1 else []
    for code in sorted(made - set(latest)):
        if masses[code] > min(sparticles.values()):
            raise Damaged(
                last_line,
                f"the file ends without a decay table for {code}. Is it cut short? "
                f"{_ADD_DECAYS}, or make the particle stable with `DECAY {code} 0`",
            )
    return kept, notes


def _mend_signs(tables: list[Section]) -> Iterator[str]:
    """Pythia would take an antineutralino for a new particle, and leave it undecayed."""
    lines = []
    for table in tables:
        for line, words in table.entries.items():
            if _OWN_ANTIPARTICLES.intersection(words[2:]):
                words[2:] = [one[1:] if one in _OWN_ANTIPARTICLES else one for one in words[2:]]
                lines.append(str(line))
    if lines:
        yield f"line {some(lines)}: a particle that is its own antiparticle loses its minus sign"


def _chance(code: int, tables: list[Section]) -> float:
    """At most, that a cascade holds this particle, which Pythia does not make directly."""
    chance = 0.0
    for table in tables:
        for line, words in table.entries.items():
            if abs(code) in _products(words):
                chance += _share(words, line)
    return min(1, chance)


def _products(words: list[str]) -> list[int]:
    """Those that can be read, without their signs."""
    with suppress(Damaged):
        return [abs(integer(word, 0)) for word in words[2:]]
    return []


def _share(words: list[str], line: int) -> float:
    """Pythia reads a negative branching ratio as switched off. An unreadable one may be large."""
    with suppress(Damaged):
        return abs(number(words[0], line))
    return 1


def _slips(code: int, table: Section, masses: dict[int, float]) -> Iterator[_Slip]:
    try:
        if len(table.heading) != 3 or (width := number(table.heading[2], table.line)) < 0:
            raise Damaged(table.line, "DECAY takes a particle's code and a width of 0 or more")
    except Damaged as fault:
        yield _Slip(1, *fault.args)
        return
    known, lightest = _PYTHIAS_MASSES | masses, math.inf
    for line, words in table.entries.items():
        try:
            _check_decay(code, words, line, masses)
            lightest = min(lightest, sum(known.get(one, 0) for one in _products(words)))
        except Damaged as fault:
            yield _Slip(_share(words, line), *fault.args)
    total = sum(_share(words, line) for line, words in table.entries.items())
    if width and table.entries and abs(total - 1) > _NEGLIGIBLE:
        cause = f"the branching ratios of {code} add up to {total:.3g}, not 1"
        yield _Slip(
            min(1, abs(total - 1)), table.line, cause, "Look for a line that is lost or doubled"
        )
    if not width or code not in _SPARTICLES:  # With a bare width, the others keep Pythia's decays.
        return
    if not table.entries:
        yield _Slip(1, table.line, f"{code} has a width but no decays", _ADD_DECAYS)
    elif masses.get(code, math.inf) < lightest < math.inf:
        cause = f"every decay of {code} is off shell, so Pythia would keep it stable"
        yield _Slip(1, table.line, cause, "Write out the decays of the virtual particle")


def _check_decay(code: int, words: list[str], line: int, masses: dict[int, float]) -> None:
    share = number(words[0], line)
    count, *products = [integer(word, line) for word in words[1:]] or [0]
    if not 2 <= count <= _MOST_PRODUCTS or count != len(products):
        raise Damaged(line, "a decay has its branching ratio, a count and that many particles")
    charges = [_charge(one) for one in (-code, *products)]
    known = [one for one in charges if one is not None]
    if len(known) == len(charges) and sum(known) != 0:
        raise Damaged(line, "this decay does not conserve charge")
    heavy = [abs(one) for one in products if abs(one) in _SPARTICLES and share]
    for absent in {one for one in (code, *heavy) if one in _SPARTICLES} - set(masses):
        raise Damaged(line, f"{absent} has no mass in the block MASS")
    if heavy and sum(masses[one] for one in heavy) >= masses.get(code, math.inf):
        raise Damaged(line, f"{code} is too light for this decay")


def _charge(pid: int) -> int | None:
    charge = _CHARGES.get(abs(pid) % 1000000) if abs(pid) < 3000000 else None
    return charge and charge * (1 if pid > 0 else -1)

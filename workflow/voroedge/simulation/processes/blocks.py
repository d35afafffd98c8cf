"""The blocks of a spectrum that Pythia needs. Without one it stops, or gets the rates wrong."""

from collections.abc import Iterator

from voroedge.simulation.processes.slha import Damaged, Section, integer, number

Entries = dict[tuple[int, ...], float]

# The sizes of the matrices whose rows and columns must have a length of 1, to Pythia's tolerance.
_UNITARY = {
    **dict.fromkeys(["UMIX", "VMIX", "STOPMIX", "SBOTMIX", "STAUMIX"], 2),
    **dict.fromkeys(["USQMIX", "DSQMIX", "SELMIX"], 6),
    **{"NMIX": 4, "NMNMIX": 5, "NMHMIX": 3},
}
_TOLERANCE = 1e-3
# Of these Pythia takes only some rows.
_ROWS = {"NMAMIX": (1, 2), "RVNMIX": (4, 5, 6, 7), "RVUMIX": (4, 5), "RVVMIX": (4, 5)}
# The only imaginary parts that it counts.
_IMAGINARY = ("IMNMIX", "IMUMIX", "IMVMIX", "IMUSQMIX", "IMDSQMIX", "IMSELMIX")
# For each block that the couplings need, the number of its indices.
_INDICES = {
    **dict.fromkeys(["MASS", "MINPAR", "EXTPAR", "SMINPUTS", "HMIX", "MSOFT", "GAUGE"], 1),
    **dict.fromkeys([*_UNITARY, *_ROWS, *_IMAGINARY, "SNUMIX"], 2),
    "ALPHA": 0,
}
_CHARGED_SLEPTONS = (1000011, 1000013, 1000015, 2000011, 2000013, 2000015)
_SQUARKS = (*range(1000001, 1000007), *range(2000001, 2000007))
_GAUGINOS = (1000021, 1000022, 1000023, 1000024, 1000025, 1000035, 1000037)
_MADE = (*_SQUARKS, *_CHARGED_SLEPTONS, 1000012, 1000014, 1000016, *_GAUGINOS)
# The entries of MODSEL that extend the model.
_NMSSM, _R_PARITY, _CP, _FLAVOUR = 3, 4, 5, 6


def checked_masses(sections: list[Section], energy: float, last_line: int) -> dict[int, float]:
    """The masses by the particles' codes, if these blocks are all that Pythia needs."""
    blocks: dict[str, Entries] = {}
    lines: dict[str, int] = {}
    for section in sections:
        if (name := section.heading[1]) == "MASS" and name in blocks:
            raise Damaged(section.line, "a second block MASS")
        # Of a block that is given at several scales, Pythia takes the first.
        blocks.setdefault(name, _entries(section))
        lines.setdefault(name, section.line)
    masses = {code: abs(mass) for (code,), mass in blocks.get("MASS", {}).items()}
    for names, remedy in _needs(blocks, masses, energy):
        if not any(blocks.get(name) for name in names.split(" or ")):
            raise Damaged(last_line, f"the file ends without the block {names}. {remedy}")
    for name in blocks:
        _check_mixing(name, blocks, lines[name])
    if not blocks.get("HMIX", {}).get((2,), blocks.get("MINPAR", {}).get((3,))):
        raise Damaged(last_line, "the file ends without tan(beta). Give it as entry 2 of HMIX")
    for code in sorted(set(_MADE) - set(masses)):
        remedy = f"To leave it out, give it one above {energy:g} GeV"
        raise Damaged(lines["MASS"], f"{code} has no mass, so Pythia would make one up. {remedy}")
    if 2 * min(masses[code] for code in _MADE) >= energy:
        raise Damaged(lines["MASS"], f"no pair of these sparticles can be made at {energy:g} GeV")
    return masses


def _entries(block: Section) -> Entries:
    """Of an unknown block we know only that an entry starts with a number."""
    name, found, lines = block.heading[1], Entries(), dict[tuple[int, ...], int]()
    for line, words in block.entries.items():
        if name == "MODSEL" and len(words) > 1:
            found[integer(words[0], line),] = number(words[1], line)
        elif name not in _INDICES:
            found[0,] = number(words[0], line)
        elif len(words) != (count := _INDICES[name] + 1):
            raise Damaged(line, f"an entry of {name} has {count} numbers, not {len(words)}")
        elif (index := tuple(integer(word, line) for word in words[:-1])) in found:
            raise Damaged(line, f"{name} has this entry on line {lines[index]} too")
        else:
            found[index], lines[index] = number(words[-1], line), line
    return found


def _needs(
    blocks: dict[str, Entries], masses: dict[int, float], energy: float
) -> Iterator[tuple[str, str]]:
    """The names of each block that the model needs, and the remedy if it is missing."""
    model = {entry: value for (entry,), value in blocks["MODSEL"].items()}
    neutralinos = "NMNMIX" if model.get(_NMSSM) == 1 else "NMIX"
    needs = ["MASS", "STOPMIX or USQMIX", "SBOTMIX or DSQMIX"]
    if model.get(_R_PARITY):
        needs += ["NMIX or RVNMIX", "UMIX or RVUMIX", "VMIX or RVVMIX"]
        needs += ["ALPHA or RVHMIX", "STAUMIX or RVLMIX"]
    else:
        needs += [neutralinos, "UMIX", "VMIX"]
        if any(masses.get(code, 0) < energy / 2 for code in _CHARGED_SLEPTONS):
            needs += ["STAUMIX or SELMIX"]
    if model.get(_NMSSM) == 1:
        needs += ["NMNMIX", "NMHMIX", "NMAMIX", "NMSSMRUN"]
    remedy = (
        "Have the calculator write it. The NMSSM needs `3 1` in MODSEL, R-parity violation `4 1`"
    )
    yield from ((names, remedy) for names in needs)

    # Pythia checks these two switches, and then takes its couplings from the matrices alone.
    flavours, is_conserving = model.get(_FLAVOUR), not model.get(_R_PARITY)
    switched = [(_CP, "CVHMIX")] if model.get(_CP) else []
    if flavours and flavours != 2:
        switched += [(_FLAVOUR, name) for name in ["VCKMIN", *["USQMIX", "DSQMIX"] * is_conserving]]
    if flavours and flavours != 1 and is_conserving:
        switched += [(_FLAVOUR, name) for name in ("UPMNS", "SELMIX", "SNUMIX or SNSMIX")]
    for entry, names in switched:
        yield names, f"Add it, or set entry {entry} of MODSEL to 0, which changes no coupling"


def _check_mixing(name: str, blocks: dict[str, Entries], line: int) -> None:
    real = blocks[name]
    if name in ("UMIX", "VMIX"):  # Pythia supplies the entry that old MadGraph cards leave out.
        real = {(2, 2): real.get((1, 1), 0)} | real
    imaginary = blocks.get(f"IM{name}", {}) if f"IM{name}" in _IMAGINARY else {}
    indices = range(1, _UNITARY.get(name, 0) + 1)
    for axis, (kind, places) in enumerate([("row", _ROWS.get(name, indices)), ("column", indices)]):
        for place in places:
            values = [one for at, one in (*real.items(), *imaginary.items()) if at[axis] == place]
            if abs((total := sum(one * one for one in values)) - 1) > _TOLERANCE:
                raise Damaged(
                    line,
                    f"{kind} {place} of {name} has squares that add up to {total:.4g}, not 1. "
                    "Give every entry to four digits or more"
                    + f"; Pythia needs {name} to be real"
                    * (f"IM{name}" not in _IMAGINARY),
                )

"""Variants of the example spectrum, for our check and for Pythia itself."""

import re

from voroedge.simulation.processes.spectra import BUNDLED_SPECTRA

EXAMPLE = BUNDLED_SPECTRA["example"].read_text()


def without(text, *blocks):
    return re.sub(rf"BLOCK ({'|'.join(blocks)})\b.*\n( .*\n)*", "", text)


def unit(**sizes):
    return "".join(
        f"BLOCK {name}\n" + "".join(f" {k} {k} 1\n" for k in range(1, size + 1))
        for name, size in sizes.items()
    )


def imaginary(text, name):
    """With the phase of the first row turned."""
    return text.replace(f"BLOCK {name}\n  1 1 1.0", f"BLOCK IM{name}\n 1 1 1.0\nBLOCK {name}")


def model(switch, *lacking):
    return without(EXAMPLE, *lacking or ["NONE"]).replace("  1 0\n", f"  1 0\n {switch}\n", 1)


def chargino(decay):
    return EXAMPLE.replace("0.5 2 1000022 24\n", f"0.496 2 1000022 24\n{decay}\n")


HIGGS = "DECAY 36 0.5\n 0.7 2 5 -5\n"
# What a calculator wrote, what Pythia must get, and what the user is told.
MENDED = {
    "signs": (
        chargino("0.004 3 1000022 -2 1"),
        chargino(""),
        r"line \d+: .*charge.* 0.4% .*1000024",
    ),
    "count": (chargino("0.004 2 1000022 2 -1"), chargino(""), "a count and that many"),
    "energy": (chargino("0.004 2 1000025 24"), chargino(""), "too light"),
    "in no cascade": (
        EXAMPLE + HIGGS + " 0.3 2 13 13\n",
        EXAMPLE + HIGGS,
        "30% of the decays of 36",
    ),
    "no number": (EXAMPLE + "DECAY 36 NaN\n NaN 2 5 -5\n", EXAMPLE, "100% of the decays of 36"),
    "out of reach": (EXAMPLE + "DECAY 1000006 9.0\n", EXAMPLE, "1000006 has a width but no decays"),
    "one loop": (EXAMPLE + "DECAY1L 1000024 0.1\n 1.0 2 1000022 24\n", EXAMPLE, "DECAY1L"),
    "antineutralino": (
        EXAMPLE.replace(" 2 1000023", " 2 -1000023"),
        EXAMPLE,
        "its own antiparticle",
    ),
    "no model": (without(EXAMPLE, "MODSEL"), EXAMPLE, "no block MODSEL"),
}

SQUARK_FLAVOURS = model("6 1", "STOPMIX", "SBOTMIX") + unit(USQMIX=6, DSQMIX=6)
LEPTON_FLAVOURS = model("6 2", "STAUMIX") + unit(SELMIX=6, SNUMIX=3)
NMSSM = model("3 1", "NMIX") + unit(NMNMIX=5, NMHMIX=3, NMAMIX=2)
RUNNING = {
    "R parity": model("4 1", "NMIX", "UMIX", "VMIX") + unit(RVNMIX=7, RVUMIX=5, RVVMIX=5),
    "squark flavours": SQUARK_FLAVOURS + "BLOCK VCKMIN\n 1 0.225\n",
    "squark flavours, after the remedy": SQUARK_FLAVOURS.replace("\n 6 1\n", "\n 6 0\n"),
    "lepton flavours": LEPTON_FLAVOURS + unit(UPMNS=3),
    "NMSSM": NMSSM + "BLOCK NMSSMRUN\n 1 0.1\n",
    "phases": imaginary(imaginary(imaginary(EXAMPLE, "NMIX"), "UMIX"), "VMIX"),
}
STOPPING = {
    "squark flavours": (SQUARK_FLAVOURS, "without the block VCKMIN. .*entry 6 of MODSEL to 0"),
    "lepton flavours": (LEPTON_FLAVOURS, "without the block UPMNS"),
    "CP": (model("5 1"), "without the block CVHMIX. .*entry 5 of MODSEL to 0"),
    "R parity": (model("4 1", "ALPHA"), "without the block ALPHA or RVHMIX"),
    "NMSSM": (NMSSM, "without the block NMSSMRUN"),
    "phase": (imaginary(EXAMPLE, "STOPMIX"), "Pythia needs STOPMIX to be real"),
    "few digits": (EXAMPLE.replace("4 4 1.0", "4 4 0.999"), "row 4 of NMIX .* 0.998.*four digits"),
    "column": (EXAMPLE.replace("4 4 1.0", "4 3 1.0"), "column 3 of NMIX"),
}

"""The hard processes, and the commands that ask MadGraph for each."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from voroedge.core.errors import InputError
from voroedge.kinematics.cascade import Cascade

# The particle codes of the chain's four members, heaviest first.
CHAIN_CODES = ((1000001, 1000002), (1000023,), (2000011, 2000013), (1000022,))
_SUSY_MODEL = [
    "import model MSSM_SLHA2",
    "define squark = ul ul~ dl dl~",
    "define slepton = er+ er- mur+ mur-",
    "define lepton = l+ l-",
]
_PRODUCTION = "p p > squark n1"
_DIAGRAMS = {
    "cascade": f"{_PRODUCTION}, (squark > n2 j, (n2 > lepton slepton, slepton > n1 lepton))",
    "ttbar": "p p > t t~, (t > w+ b, w+ > vl l+), (t~ > w- b~, w- > vl~ l-)",
    "z_jets": "p p > l+ l- j",
}
# They keep the cross section finite, and lie below a detector's thresholds so as to draw no edge.
_Z_JETS_CUTS = {"ptj": 10, "ptl": 5, "mmll": 10, "etaj": -1, "etal": -1, "drll": 0, "drjl": 0.1}


def process_name(process: Mapping[str, Any]) -> str:
    """Samples with the same name here share one compiled process."""
    numbers = [*process.get("masses", ()), *process.get("widths", ())]
    return "_".join([process["process"], *(f"{number:.12g}" for number in numbers)])


def commands(process: Mapping[str, Any], energy: float, seed: int) -> dict[str, list[str]]:
    """What makes the `gridpack`, and for a cascade what measures its `production`.

    With widths set by hand, the cross section of the whole chain is not a physical one.
    """
    kind = process["process"]
    model = _SUSY_MODEL if kind == "cascade" else ["import model sm"]
    settings: dict[str, Any] = {"ebeam": energy / 2, "iseed": seed, "use_syst": False}
    if kind == "cascade":
        for block, values in ("mass", process["masses"]), ("decay", process["widths"]):
            for codes, value in zip(CHAIN_CODES, values, strict=False):
                settings |= {f"{block} {code}": value for code in codes}

    def launch(diagram: str, **more: Any) -> list[str]:
        changes = [f"set {key} {value}" for key, value in (settings | more).items()]
        return [*model, f"generate {diagram}", "output run -nojpeg", "launch", "0", *changes, "0"]

    cuts = _Z_JETS_CUTS if kind == "z_jets" else {"cut_decays": False}
    made = {"gridpack": launch(_DIAGRAMS[kind], gridpack=True, **cuts)}
    if kind == "cascade":
        made["production"] = launch(_PRODUCTION, nevents=1000)
    return made


def spectrum_faults(
    masses: Sequence[float], widths: Sequence[float], energy: float
) -> Iterator[str]:
    """Why no generator could make this cascade."""
    try:
        Cascade(*masses)
    except InputError as error:
        yield str(error)
        return
    if masses[3] == 0:
        yield "MadGraph's neutralino needs a mass above 0"
    if masses[0] + masses[3] >= energy:
        yield f"{masses[0]:g} + {masses[3]:g} GeV cannot be made at an energy of {energy:g} GeV"
    for (heavy, first), (light, second) in itertools.pairwise(
        zip(masses, [*widths, 0], strict=True)
    ):
        if heavy - light <= first + second:
            yield f"{heavy:g} and {light:g} GeV are no further apart than their widths"

"""A request is a process's name under `process`, with the settings that make its events."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from voroedge.core.errors import InputError
from voroedge.simulation.processes.pairs import pair_card, pair_spectrum
from voroedge.simulation.processes.records import PROCESSES
from voroedge.simulation.processes.spectra import read_spectrum

Request = Mapping[str, Any]

# MadGraph takes a particle within that many widths of its mass to be on shell.
_ON_SHELL_WIDTHS = 15


def request_name(request: Request) -> str:
    """Samples with the same name here share one compiled process."""
    parts = [request["process"]]
    for key in "masses", "widths":
        parts += [f"{number:.12g}" for number in request.get(key, ())]
    parts += [f"{request[key]:.12g}" for key in ("slepton_mass", "least_leptons") if key in request]
    parts += [request["spectrum_sha256"][:12]] if "spectrum_sha256" in request else []
    if bias := request.get("bias"):
        parts += ["bias", *(f"{bias[key]:.12g}" for key in ("pt", "factor", "ht") if key in bias)]
    return "_".join(parts)


def spectrum_of(request: Request, energy: float) -> tuple[str, list[str]]:
    """Of a process that Pythia generates, and what its user must be told."""
    if "spectrum" in request:
        return read_spectrum(request["spectrum"], energy)
    if 2 * max(request["masses"], default=0) >= energy:
        raise InputError(f"no pair can be made at an energy of {energy:g} GeV")
    model = PROCESSES[request["process"]].simplified
    return model.spectrum(request["masses"]) if model else pair_spectrum(request), []


def pythia_card(request: Request) -> Sequence[str]:
    return pair_card(request) if "chain" in request else PROCESSES[request["process"]].pythia


def identity(request: Request) -> str:
    """The same for all events that sample one cross section, whatever their bias."""
    return f"{request_name({**request, 'bias': None})} at {request['energy']:g} GeV"


def is_weighted(request: Request) -> bool:
    return "bias" in request or PROCESSES[request["process"]].taus == "leptons"


def key_faults(name: str, given: Sequence[str]) -> Iterator[str]:
    """given: those of a sample's keys that only some processes take."""
    process = PROCESSES[name]
    for key in set(process.needs) - set(given):
        yield f"a {name} needs {key}"
    for key in set(given) - {*process.needs, *process.allows}:
        takers = [other for other, one in PROCESSES.items() if key in (*one.needs, *one.allows)]
        yield f"{name} takes no {key}, which is for {', '.join(takers)}"


def request_faults(request: Request, energy: float) -> Iterator[tuple[str, str]]:
    """Why no generator could make this, each with the key at fault, if one is."""
    name = request["process"]
    process = PROCESSES[name]
    if energy <= process.threshold:
        yield "", f"{name} cannot be made at an energy of {energy:g} GeV"
    if not process.chain:
        return
    masses, widths = request["masses"], request["widths"]
    if len(masses) != len(process.chain):
        yield "masses", f"a {name} has {len(process.chain)} masses, not {len(masses)}"
        return
    yield from (("masses", fault) for fault in _mass_faults(masses, widths, energy))
    least = masses[1] + _ON_SHELL_WIDTHS * (widths[1] + widths[2])
    if process.off_shell and request["slepton_mass"] <= least:
        yield "slepton_mass", f"must exceed {least:g} GeV, or the slepton would be on shell"


def _mass_faults(masses: Sequence[float], widths: Sequence[float], energy: float) -> Iterator[str]:
    if any(heavy <= light for heavy, light in itertools.pairwise(masses)):
        yield f"masses must fall from the squark to the lightest neutralino, but are {masses}"
        return
    if masses[-1] == 0:
        yield "MadGraph's neutralino needs a mass above 0"
    if masses[0] + masses[-1] >= energy:
        yield f"{masses[0]:g} + {masses[-1]:g} GeV cannot be made at an energy of {energy:g} GeV"
    members = zip(masses, [*widths[: len(masses) - 1], 0], strict=True)
    for (heavy, first), (light, second) in itertools.pairwise(members):
        if heavy - light <= first + second:
            yield f"{heavy:g} and {light:g} GeV are no further apart than their widths"

"""From an input file to its skim, and from a sample's skims to the commands' input."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from voroedge.analysis.settings import DATA
from voroedge.core.errors import InputError
from voroedge.core.files import listed
from voroedge.inputs.addresses import fetched
from voroedge.inputs.events.reading import read_address, read_events
from voroedge.inputs.events.records import Chunk, Run
from voroedge.inputs.events.skims import Skim, write_skim
from voroedge.inputs.options import InputOptions, SkimOptions


def skim(file: str, reading: Mapping[str, Any], path: str, address: str | None = None) -> None:
    """address: that of a file on a server, with its secrets."""
    options = SkimOptions(**reading)
    chunks = _remote_chunks(file, address, options) if address else _chunks(Path(file), options)
    write_skim(chunks, file, path)


def _remote_chunks(name: str, address: str, options: InputOptions) -> Iterator[Chunk]:
    try:
        with fetched(address) as copy:
            yield from _chunks(copy, options) if copy else read_address(address, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _chunks(file: Path, options: InputOptions) -> Iterator[Chunk]:
    return (one.chunk for one in read_events(listed(file), options))


@dataclass(frozen=True)
class Skimmed:
    """A sample as a job has it."""

    name: str
    role: str
    is_simulated: bool
    skims: list[Skim]


def samples_of(settings: Mapping[str, Any], inputs: Any) -> Iterator[Skimmed]:
    """inputs: a job's, with each sample's skims under its place among them."""
    for place, own in enumerate(settings["samples"]):
        name, role, size = (own[key] for key in ("name", "role", "cross_section"))
        given = size and Run(size, 0, identity=f"{role}.{name}", origin="the config", is_given=True)
        paths = map(Path, inputs[f"sample_{place}"])
        skims = [Skim(path, given, own["k_factor"] or 1, own["weight"]) for path in paths]
        for one in skims if role != DATA and not given else ():
            if one.header["events"] and not one.header["chunks"][-1]["run"]:
                cause = f"is needed, since {one.header['source']} states none"
                raise InputError(f"{role}.{name}.cross_section: {cause}")
        yield Skimmed(name, role, own["is_simulated"], skims)

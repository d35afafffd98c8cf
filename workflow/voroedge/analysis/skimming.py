"""From an input file to its skim."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError
from voroedge.core.files import listed
from voroedge.inputs.addresses import fetched
from voroedge.inputs.events.reading import read_address, read_events
from voroedge.inputs.events.records import Chunk
from voroedge.inputs.events.skims import write_skim
from voroedge.inputs.options import InputOptions, SkimOptions


def skim(file: str, reading: Mapping[str, Any], path: str, address: str | None = None) -> None:
    """address: that of a file on a server, with its secrets."""
    options = SkimOptions(**reading)
    chunks = _remote_chunks(file, address, options) if address else _chunks(Path(file), options)
    write_skim(chunks, file, path, options.chain)


def _remote_chunks(name: str, address: str, options: InputOptions) -> Iterator[Chunk]:
    try:
        with fetched(address) as copy:
            yield from _chunks(copy, options) if copy else read_address(address, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _chunks(file: Path, options: InputOptions) -> Iterator[Chunk]:
    return (one.chunk for one in read_events(listed(file), options))

"""Les Houches event files, streamed. Only events are parsed: headers are seldom valid XML."""

import gzip
import io
import logging
import re
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from voroedge.arrays import Floats
from voroedge.errors import InputError
from voroedge.events.records import GeneratorRecord, link_mothers

_CHUNK_EVENTS = 10_000
_EVENT_TAG = re.compile(r"<event[\s>]")
_PARTICLE_FIELDS = 13
_FORTRAN_EXPONENTS = str.maketrans("Dd", "Ee")

Lines = Iterator[tuple[int, str]]


class _Block(NamedTuple):
    weight: float
    particles: list[tuple[int, str]]


def read_lhe(path: Path) -> Iterator[GeneratorRecord]:
    """Chunks of the file's events; gzip is recognised by its content."""
    with path.open("rb") as raw:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        # Latin-1 decodes any byte, and the numbers are ASCII in every encoding that generators use.
        with io.TextIOWrapper(stream, encoding="latin-1") as text:
            blocks = _blocks(enumerate(map(str.strip, text), start=1), path)
            while chunk := list(islice(blocks, _CHUNK_EVENTS)):
                yield _record(chunk, path)


def _blocks(lines: Lines, path: Path) -> Iterator[_Block]:
    whole = 0
    seen_init = after_init = in_comment = False
    try:
        for _, line in lines:
            if in_comment or line.startswith("<!--"):
                in_comment = "-->" not in line
            elif after_init and _EVENT_TAG.match(line + " "):
                yield _block(lines, path)
                whole += 1
            elif "</init>" in line:
                seen_init = after_init = True
            elif line.startswith("</LesHouchesEvents"):
                after_init = False
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            f"{path}: cut short or damaged after {whole} whole events: {error}"
        ) from error
    if not seen_init:
        raise InputError(f"{path}: neither ROOT nor Les Houches events: it has no <init> block")
    if after_init:
        logging.getLogger(__name__).warning(
            "%s: no closing tag after %d events; the generator may not have finished", path, whole
        )


def _block(lines: Lines, path: Path) -> _Block:
    """Reads on to the end of the event whose opening tag has just been read."""
    content = []
    for number, line in lines:
        if line.startswith("</event>"):
            break
        if line.startswith("<event"):
            raise InputError(f"{path}, line {number}: an event opens inside the one before")
        if line and line[0] != "#":
            content.append((number, line))
    else:
        raise EOFError("the file ends inside an event")
    number, heading = content[0] if content else (number, "")
    fields = heading.translate(_FORTRAN_EXPONENTS).split()
    try:
        size, weight = int(fields[0]), float(fields[2])
    except (ValueError, IndexError):
        raise InputError(
            f"{path}, line {number}: expected a particle count, a process and a weight"
        ) from None
    if not 0 < size < len(content):
        raise InputError(
            f"{path}, line {number}: {size} particles announced, {len(content) - 1} lines follow"
        )
    return _Block(weight, content[1 : size + 1])


def _numbers(lines: list[str]) -> Floats | None:
    """One row for each particle line, or None if any is malformed."""
    text = "\n".join(lines).translate(_FORTRAN_EXPONENTS)
    try:
        table = np.loadtxt(io.StringIO(text), ndmin=2)
    except ValueError:
        return None
    # Lifetime and spin, the last two fields, are not used.
    sound = table.shape[1] == _PARTICLE_FIELDS and np.isfinite(table[:, :-2]).all()
    return table if sound else None


def _record(blocks: list[_Block], path: Path) -> GeneratorRecord:
    lines = [line for block in blocks for line in block.particles]
    table = _numbers([text for _, text in lines])
    if table is None:
        number = next(number for number, text in lines if _numbers([text]) is None)
        raise InputError(
            f"{path}, line {number}: a particle needs {_PARTICLE_FIELDS} finite numbers"
        )
    pid, status, position = table[:, :3].astype(np.int64).T
    event, mother = link_mothers(np.array([len(block.particles) for block in blocks]), position - 1)
    weight = np.array([block.weight for block in blocks])
    return GeneratorRecord(event, pid, status, mother, table[:, 6:10], weight)

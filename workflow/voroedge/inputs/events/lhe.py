"""Les Houches event files of any version, plain or compressed, streamed."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError, warn
from voroedge.core.files import listed
from voroedge.core.streams import text_blocks
from voroedge.inputs.events.lhe_blocks import Framer, Frames
from voroedge.inputs.events.lhe_init import JOINED, Rate, event_files, run_of
from voroedge.inputs.events.lhe_objects import detector_objects
from voroedge.inputs.events.records import Chunk, GeneratorRecord, link_mothers
from voroedge.inputs.events.text_formats import FORTRAN_EXPONENTS, number_rows
from voroedge.inputs.options import InputOptions

_PARTICLE_FIELDS = 13
# Fortran drops the E before an exponent of three digits, and fills a field too narrow with stars.
_BARE_EXPONENT, _OVERFLOW = re.compile(rb"(?<=\d)(?=[+-]\d{3}\b)"), re.compile(rb"\*+")
_NOT_NUMBERS = re.compile(
    rb"#[^\n]*|<!--.*?(?:-->|\Z)|<[^<>]*/>|<(\w+).*?(?:</\1\s*>|\Z)", re.DOTALL
)


class _Malformed(Exception):
    """The cause, and the text of the line at fault."""


def read_lhe(path: Path, options: InputOptions, limit: int | None) -> Iterator[Chunk]:
    """Chunks of the file's events, and then of any files that it names, up to `limit`."""
    framer, rate = Framer(path, options.allow_truncated), Rate()
    for record in _records(framer, rate, limit):
        record = replace(record, run=rate.run(framer.inits))
        yield detector_objects(record, options) if framer.is_simplified else record
        limit = limit and limit - len(record.weight)
    if (run := run_of(framer.inits)) and JOINED in run.doubt:
        remedy = "Give the files one by one to mix them by cross section"
        cause = f"{run.doubt.removeprefix('it ')}, whose events are mixed by their number"
        warn(f"{path}: {cause}. {remedy}")
    others = [other for init in framer.inits for other in event_files(init, path)]
    for other in listed([path, *others])[1:] if limit != 0 else ():
        is_bare = b"<init" not in next(text_blocks(other))[0]
        part = Framer(other, framer.allow_truncated, is_bare)
        for record in _records(part, rate, limit) if limit != 0 else ():
            yield replace(record, run=rate.run(framer.inits))
            limit = limit and limit - len(record.weight)


def _records(framer: Framer, rate: Rate, limit: int | None) -> Iterator[GeneratorRecord]:
    events = 0
    for frames in framer:
        spans = frames.spans if limit is None else frames.spans[: limit - events]
        rate.add(frames, spans)
        if spans:
            try:
                yield _record(frames, spans)
            except _Malformed:
                raise _located(frames, framer.path, events) from None
        events += len(spans)
        if events == limit:
            return


def _located(frames: Frames, path: Path, before: int) -> InputError:
    for index, span in enumerate(frames.spans, start=before):
        try:
            _record(frames, [span])
        except _Malformed as fault:
            cause, text = fault.args
            line = frames.line(max(frames.text.find(text, *span), span[0]))
            return InputError(f"{path}, line {line} (event {index}): {cause}")
    raise AssertionError("a chunk is malformed only if one of its events is")


def _split(content: bytes) -> tuple[float, list[bytes]]:
    """An event's weight and its particles' lines."""
    lines = content.partition(b"<")[0].partition(b"#")[0].strip().split(b"\n")
    heading = lines[0].split()
    if not (heading and heading[0] == b"%d" % (len(lines) - 1)):
        lines = [line for line in _NOT_NUMBERS.sub(b"", content).split(b"\n") if line.strip()]
        heading = lines[0].split() if lines else []
    try:
        size, weight = int(heading[0]), float(heading[2].translate(FORTRAN_EXPONENTS))
    except (ValueError, IndexError):
        cause = "expected a particle count, a process and a weight"
        raise _Malformed(cause, b"".join(lines[:1])) from None
    if not math.isfinite(weight):
        raise _Malformed("the weight is not a finite number", lines[0])
    if size > 0 and len(heading) > _PARTICLE_FIELDS:
        raise _Malformed("the event is on one line; have the line breaks been lost?", lines[0])
    # Free text may follow the particles, but no further particle.
    extra = lines[size + 1 : size + 2]
    if not 0 <= size < len(lines) or (extra and _numbers(extra) is not None):
        raise _Malformed(f"{size} particles announced, {len(lines) - 1} lines follow", lines[0])
    return weight, lines[1 : size + 1]


def _numbers(lines: list[bytes]) -> Floats | None:
    """One row for each particle line, or None if any is malformed."""
    text = b"\n".join(lines).translate(FORTRAN_EXPONENTS)
    table = number_rows(text.split(b"\n") if lines else [], _PARTICLE_FIELDS)
    if table is None:
        text = _OVERFLOW.sub(b" nan", _BARE_EXPONENT.sub(b"E", text))
        table = number_rows(text.split(b"\n"), _PARTICLE_FIELDS)
    if table is None:
        return None
    # Lifetime and spin, the last two fields, are not used.
    codes_fit = (np.abs(table[:, :4]) < 2**53).all()
    return table if codes_fit and np.isfinite(table[:, 6:10]).all() else None


def _record(frames: Frames, spans: list[tuple[int, int]]) -> GeneratorRecord:
    weights, particles = zip(*(_split(frames.text[start:end]) for start, end in spans), strict=True)
    lines = [line for event in particles for line in event]
    table = _numbers(lines)
    if table is None:
        bad = next(line for line in lines if _numbers([line]) is None)
        raise _Malformed(f"a particle needs {_PARTICLE_FIELDS} finite numbers", bad)
    pid, status, position = table[:, :3].astype(np.int64).T
    event, mother = link_mothers(np.array(list(map(len, particles))), position - 1)
    momentum, weight = table[:, 6:10], np.array(weights)
    return GeneratorRecord(event, pid, status, mother, momentum, weight, frames.progress)

"""HepMC 2 and 3 as text. Its particles become the leptons and jets of a perfect detector."""

import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.core.errors import InputError
from voroedge.core.streams import whole_events
from voroedge.inputs.events.particle_level import Particles, particle_level
from voroedge.inputs.events.records import Reconstructed, Run
from voroedge.inputs.options import InputOptions

LONGEST_EVENT = 2**25
_START, _END = re.compile(rb"HepMC::(\w+)-START_EVENT_LISTING"), b"-END_EVENT_LISTING"
_FORMATS = {b"Asciiv3": "hepmc3", b"IO_GenEvent": "hepmc2"}
_STOP = re.compile(rb"^HepMC::", re.MULTILINE)
_LEAST_HADRON, _MOST_HADRON = 100, 1_000_000
_MOST_ANCESTORS = 1000


def read_hepmc(path: Path, options: InputOptions, limit: int | None) -> Iterator[Reconstructed]:
    try:
        import fastjet  # noqa: F401
        import pyhepmc  # noqa: F401
    except ImportError as error:
        raise InputError(f'{path}: HepMC needs an extra: pip install "voroedge[hepmc]"') from error
    header, before = b"", 0
    for text, line, progress, is_last in whole_events(
        path, lambda t: t.rfind(b"\nE ") + 1, LONGEST_EVENT
    ):
        start, *events = (b"\n" + text).split(b"\nE ")
        header = header or start.strip()
        if is_last and _END not in text:
            _cut_short(path, options, before + max(len(events) - 1, 0))
            events = events[:-1]
        events = events if limit is None else events[: limit - before]
        if events:
            place = f"{path}, from line {line}"
            parsed = _parsed(header, events, place, before)
            yield particle_level(*_particles(parsed), options, progress)
        before += len(events)
        if before == limit:
            return


def _cut_short(path: Path, options: InputOptions, whole: int) -> None:
    message = f"{path}: the file has no end mark, so it is cut short after {whole} whole events"
    if not options.allow_truncated:
        raise InputError(f"{message}; --allow-truncated keeps those")
    warnings.warn(message, stacklevel=1)


def _parsed(header: bytes, events: list[bytes], place: str, before: int) -> Iterator[Any]:
    """The library stops at a fault without a word, so each event is counted against its text."""
    import pyhepmc

    kind = _START.search(header)
    if not kind or kind[1] not in _FORMATS:
        raise InputError(f"{place}: is neither HepMC 2 nor HepMC 3 as text")
    # Between files that were joined stand the end of one and the start of the next.
    events = [_STOP.split(event, 1)[0].rstrip() for event in events]
    text = b"\nE ".join([header, *events]) + b"\nHepMC::" + kind[1] + _END + b"\n"
    with pyhepmc.open(io.BytesIO(text), format=_FORMATS[kind[1]]) as reader:
        for number, own in enumerate(events, start=before):
            try:
                event = reader.read()
            except (RuntimeError, ValueError, IndexError, MemoryError):
                event = None
            if event is None or len(event.particles) != own.count(b"\nP "):
                raise InputError(f"{place}: event {number} is malformed, or lacks a line")
            yield event


def _particles(events: Iterator[Any]) -> tuple[Particles, Any, Run | None]:
    import pyhepmc

    parts, weights, run = [], [], None
    for number, event in enumerate(events):
        own = event.numpy.particles
        pid, status = own.pid, own.status
        to_gev = 1e-3 if event.momentum_unit == pyhepmc.Units.MEV else 1
        is_prompt = (status == 1) & np.isin(np.abs(pid), (11, 13))
        particles = event.particles
        for place in np.flatnonzero(is_prompt):
            is_prompt[place] = not _is_from_hadron(particles[place])
        is_bottom = (np.abs(pid) == 5) & (status == 1) | _holds_bottom(np.abs(pid))
        kept = (status == 1) | is_bottom
        momentum = to_gev * np.column_stack([own.px, own.py, own.pz, own.e])
        columns = np.full(len(pid), number), pid, momentum, status == 1, is_prompt, is_bottom
        parts.append([column[kept] for column in columns])
        weights.append(next(iter(event.weights), 1.0))
        if (known := event.cross_section) is not None and known.is_valid():
            run = Run(known.xsec(), known.xsec_err())
    return Particles(*map(np.concatenate, zip(*parts, strict=True))), np.array(weights, float), run


def _holds_bottom(code: Any) -> Any:
    return (code < _MOST_HADRON) & ((code // 100 % 10 == 5) | (code // 1000 % 10 == 5))


def _is_from_hadron(particle: Any) -> bool:
    """Up through its own copies and any tau or photon, to what decayed into it."""
    for _ in range(_MOST_ANCESTORS):
        parents = particle.parents
        if len(parents) != 1 or parents[0].status == 4:  # A collision, or a beam.
            return False
        particle = parents[0]
        if particle.abs_pid not in (11, 13, 15, 22):
            return bool(
                _LEAST_HADRON < particle.abs_pid < _MOST_HADRON or particle.abs_pid // 10**6 == 9
            )
    return False

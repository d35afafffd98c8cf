"""HepMC 2 and 3 as text. Its particles become the leptons and jets of a perfect detector.

The parsing is ours, since HepMC's own library refuses some generators' files and crashes on others.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from voroedge.core.errors import InputError
from voroedge.inputs.events.branch_map import read_map
from voroedge.inputs.events.hepmc_headings import Heading, Headings, version_of
from voroedge.inputs.events.hepmc_particles import Malformed, particles_of
from voroedge.inputs.events.particle_level import Particles, particle_level
from voroedge.inputs.events.records import Reconstructed, Run
from voroedge.inputs.events.running_rate import RunningRate
from voroedge.inputs.events.text_formats import cut_short, whole_events
from voroedge.inputs.options import InputOptions

LONGEST_EVENT = 2**25
_START, _END = re.compile(rb"HepMC::(\w+)-START_EVENT_LISTING"), b"-END_EVENT_LISTING"
_FORMATS = (b"Asciiv3", b"IO_GenEvent")
_MOST_GEV = 1e5


@dataclass(frozen=True)
class _Stretch:
    """Whole events, with the line of each, and the cross section as the file states it so far.

    is_cut: whether the file ends inside the next event.
    """

    events: list[bytes]
    lines: list[int]
    headings: list[Heading]
    run: Run | None
    progress: float
    is_cut: bool


def read_hepmc(path: Path, options: InputOptions, limit: int | None) -> Iterator[Reconstructed]:
    try:
        import fastjet  # noqa: F401
    except ImportError as error:
        raise InputError(f'{path}: HepMC needs an extra: pip install "voroedge[hepmc]"') from error
    stretches, before, trials = _stretches(path, options), 0, 0.0
    for stretch in stretches:
        headings = stretch.headings[: limit and limit - before]
        count = len(headings)
        is_enough, run = before + count == limit, stretch.run
        if stretch.is_cut and not is_enough:
            cause = (
                f"the file has no end mark, so it is cut short after {before + count} whole events"
            )
            cut_short(f"{path}: {cause}", options.allow_truncated)
        # The file's last event has the best value.
        for later in stretches if is_enough and options.luminosity else ():
            run = later.run
        if count:
            trials += sum(one.trials for one in headings)
            if run is None and trials > 0:
                run = Run(0, 0, origin="Sherpa's weights over its trials", trials=trials)
            particles = _particles(replace(stretch, headings=headings), path, before, options.kinds)
            weights = np.array([one.weight for one in headings])
            yield particle_level(particles, weights, run, options, stretch.progress)
        before += count
        if is_enough:
            return
    if not before:
        raise InputError(f"{path}: holds no HepMC event; each starts with a line `E NUMBER ...`")


def _stretches(path: Path, options: InputOptions) -> Iterator[_Stretch]:
    reader = Headings(path, (read_map(options.branches) or {}).get("weight"))
    rate, before, is_joined = RunningRate("the cross section of the file's last event"), 0, False
    for text, line, progress, is_last in whole_events(path, _last_start, LONGEST_EVENT):
        header, *parts = (b"\n" + text).split(b"\nE ")
        if line == 1:
            _check_format(header, path)
            reader.start_run(header)
        is_cut = is_last and _END not in text
        events, lines, headings = list[bytes](), list[int](), list[Heading]()
        line += header.count(b"\n")
        for part in parts[: len(parts) - is_cut]:
            # Between files that were joined stand the end of one and the start of the next.
            event, mark, between = part.partition(b"\nHepMC::")
            try:
                headings.append(reader.of(event))
            except Malformed:
                raise _malformed(path, line, before + len(events)) from None
            if _START.search(mark + between):
                reader.start_run(between)
                is_joined = True
            events.append(event)
            lines.append(line)
            line += part.count(b"\n") + 1
        stated = [(one.cross_section, one.error, one.weight) for one in headings]
        rate.add(*np.reshape(stated, (-1, 3)).T)
        before += len(events)
        # MadGraph leaves no marks between the jobs into which it has split a shower.
        is_split = reader.is_madgraphs and not is_joined
        run = rate.run(is_last and not is_cut, reader.matched_by, is_split)
        yield _Stretch(events, lines, headings, run, progress, is_cut)


def _last_start(text: bytes) -> int:
    return text.rfind(b"\nE ") + 1


def _check_format(header: bytes, path: Path) -> None:
    if not (kind := _START.search(header)) or kind[1] not in _FORMATS:
        remedy = "have it written as HepMC 3 (Asciiv3) or HepMC 2 (IO_GenEvent)"
        raise InputError(f"{path}: is neither HepMC 2 nor HepMC 3 as text; {remedy}")
    if b"\nP " in header:
        raise _malformed(path, 1, 0)


def _malformed(path: Path, line: int, event: int) -> InputError:
    return InputError(f"{path}, from line {line}: event {event} is malformed, or lacks a line")


def _particles(stretch: _Stretch, path: Path, before: int, kinds: set[str]) -> Particles:
    """Of the events that have a heading. Rejected ones keep their place, but no particles."""
    counts = np.array([one.count for one in stretch.headings])
    to_gev = np.array([one.to_gev or 1 for one in stretch.headings], float)
    version = version_of(stretch.events[0])

    def parsed(part: slice) -> Particles:
        return particles_of(stretch.events[part], counts[part], version, to_gev[part], kinds)

    try:
        particles = parsed(slice(len(counts)))
    except Malformed:
        for place in range(len(counts)):
            try:
                parsed(slice(place, place + 1))
            except Malformed:
                raise _malformed(path, stretch.lines[place], before + place) from None
        raise
    if stretch.headings[0].to_gev is None and particles.momentum.max(initial=0) > _MOST_GEV:
        remedy = "add the line `U MEV MM` after each event's line E"
        raise InputError(f"{path}: states no units, and its momenta look like MeV; {remedy}")
    is_rejected = np.array([one.is_rejected for one in stretch.headings])
    return particles.take(~is_rejected[particles.event]) if is_rejected.any() else particles

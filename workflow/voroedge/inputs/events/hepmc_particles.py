"""The particle and vertex lines of HepMC events, and which leptons come from a hadron's decay."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inputs.events.particle_level import Particles
from voroedge.inputs.events.records import NO_MOTHER, PHOTON, TAU, is_hadron, is_visible
from voroedge.inputs.events.text_formats import number_rows

_PARTICLE, _VERTEX = re.compile(rb"\nP ([^\n]*)"), re.compile(rb"\nV ([^\n]*)")
_LONE_MOTHER = re.compile(rb"\nV +(-\d{1,9})[^\n\[]*\[(\d{1,9})\]")
_FINAL, _BEAM = 1, 4
_MOST_ANCESTORS = 1000
_LARGEST_CODE = 2**31


class Malformed(Exception):
    """Some event lacks a line, or has one that is not what it should be."""


@dataclass(frozen=True)
class _Record:
    """mother: the index of the one particle that led to each, or NO_MOTHER if several did."""

    event: Ints
    pid: Ints
    momentum: Floats
    status: Ints
    mother: Ints


def particles_of(
    events: Sequence[bytes], counts: Ints, version: int, to_gev: Floats, kinds: set[str]
) -> Particles:
    """counts: what each event announces, which is its vertices in version 2, or its particles."""
    record = (_version_2 if version == 2 else _version_3)(events, counts)
    code, is_final = np.abs(record.pid), record.status == _FINAL
    is_prompt, momentum = is_final & np.isin(code, (11, 13)), record.momentum
    if {"photon", "tau"} & kinds:
        taus, momentum = _hadronic_taus(record)
        is_prompt |= taus | (is_final & (code == PHOTON))
    is_prompt[is_prompt] = ~_are_from_hadrons(np.flatnonzero(is_prompt), record)
    has_bottom = is_hadron(code) & ((code // 100 % 10 == 5) | (code // 1000 % 10 == 5))
    is_bottom = has_bottom | ((code == 5) & is_final)
    kept = is_final | is_bottom | is_prompt
    momentum = momentum[kept] * to_gev[record.event[kept], None]
    if not (np.abs(momentum) < 1e100).all():
        raise Malformed
    flags = (one[kept] for one in (is_final, is_prompt, is_bottom))
    return Particles(record.event[kept], record.pid[kept], momentum, *flags)


def _lines(
    pattern: re.Pattern[bytes], events: Sequence[bytes], columns: Sequence[int]
) -> tuple[Ints, Floats]:
    """The event of each such line, and its numbers."""
    found = [pattern.findall(event) for event in events]
    event = np.repeat(np.arange(len(events)), list(map(len, found)))
    table = number_rows([line for own in found for line in own], len(columns), columns)
    if table is None:
        raise Malformed
    return event, table


def _whole(numbers: Floats) -> Ints:
    if not ((np.abs(numbers) < _LARGEST_CODE) & (numbers == np.rint(numbers))).all():
        raise Malformed
    return numbers.astype(np.int64)


def _version_2(events: Sequence[bytes], counts: Ints) -> _Record:
    """A vertex's line is followed by its incoming particles that have no vertex, then its own."""
    event, table = _lines(_PARTICLE, events, (1, 7, 10, 2, 3, 4, 5))
    of_vertex, vertices = _lines(_VERTEX, events, (0, 6, 7))
    (pid, status, end), (barcode, orphans, outgoing) = _whole(table[:, :3]).T, _whole(vertices).T
    sizes, listed = orphans + outgoing, np.bincount(event, minlength=len(events))
    if (
        (np.minimum(orphans, outgoing) < 0).any()
        or (np.bincount(of_vertex, minlength=len(events)) != counts).any()
        or (np.bincount(of_vertex, sizes, len(events)) != listed).any()
    ):
        raise Malformed
    vertex = np.repeat(np.arange(len(sizes)), sizes)
    is_made_there = np.arange(len(vertex)) - (np.cumsum(sizes) - sizes)[vertex] >= orphans[vertex]
    incoming = np.flatnonzero(end != 0)
    mother = _lone(_key(event, barcode[vertex]), _key(event, end)[incoming], incoming)
    return _Record(event, pid, table[:, 3:], status, np.where(is_made_there, mother, NO_MOTHER))


def _version_3(events: Sequence[bytes], counts: Ints) -> _Record:
    """A particle's line names its mother, or with a negative number a vertex that lists them."""
    event, table = _lines(_PARTICLE, events, (0, 1, 2, 8, 3, 4, 5, 6))
    number, source, pid, status = _whole(table[:, :4]).T
    if (np.bincount(event, minlength=len(events)) != counts).any():
        raise Malformed
    first = np.cumsum(counts) - counts
    links = [
        (k, *map(int, one)) for k, own in enumerate(events) for one in _LONE_MOTHER.findall(own)
    ]
    of_link, vertex, incoming = np.array(links, np.int64).reshape(-1, 3).T
    if (
        (number != np.arange(len(event)) - first[event] + 1).any()
        or (source > counts[event]).any()
        or (incoming > counts[of_link]).any()
    ):
        raise Malformed
    by_vertex = _lone(_key(event, source), _key(of_link, vertex), first[of_link] + incoming - 1)
    mother = np.where(source > 0, first[event] + source - 1, by_vertex)
    return _Record(event, pid, table[:, 4:], status, mother)


def _key(event: Ints, vertex: Ints) -> Ints:
    return np.asarray(2 * _LARGEST_CODE * event + vertex)


def _lone(wanted: Ints, vertices: Ints, particles: Ints) -> Ints:
    """For each wanted vertex the particle that goes into it, if only one does."""
    order = np.argsort(vertices)
    start, stop = (np.searchsorted(vertices[order], wanted, side) for side in ("left", "right"))
    return np.where(stop - start == 1, np.append(particles[order], NO_MOTHER)[start], NO_MOTHER)


def _hadronic_taus(record: _Record) -> tuple[Bools, Floats]:
    """Those that leave just one neutrino; and all the momenta, with theirs less that."""
    code, momentum = np.abs(record.pid), record.momentum.copy()
    is_product = (record.mother >= 0) & (code[record.mother] == TAU)
    is_lost = is_product & ~is_visible(code)
    np.subtract.at(momentum, record.mother[is_lost], record.momentum[is_lost])
    return np.bincount(record.mother[is_lost], minlength=len(code)) == 1, momentum


def _are_from_hadrons(leptons: Ints, record: _Record) -> Bools:
    """Up through each one's own copies and any tau or photon, to what decayed into it."""
    # One spare entry at the end, for NO_MOTHER (-1). Beyond a beam lies only the collision.
    code = np.append(np.where(record.status == _BEAM, 0, np.abs(record.pid)), 0)
    ancestor = record.mother[leptons]
    for _ in range(_MOST_ANCESTORS):
        if not (rises := np.isin(code[ancestor], (11, 13, 15, 22))).any():
            break
        ancestor[rises] = record.mother[ancestor[rises]]
    return is_hadron(code[ancestor])

"""LHC Olympics files: a line for each event, then one for each of its objects."""

import contextlib
import math
import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.core.files import without_pgs_marks
from voroedge.inputs.events.madgraph_banner import banner_run
from voroedge.inputs.events.records import Missing, Objects, Reconstructed, Run
from voroedge.inputs.events.text_formats import (
    FORTRAN_EXPONENTS,
    cut_short,
    number_rows,
    whole_events,
)
from voroedge.inputs.options import InputOptions
from voroedge.kinematics.fourvectors import from_collider

LONGEST_EVENT = 2**23
_FIELDS = 11
_PHOTON, _ELECTRON, _MUON, _TAU, _JET, _MISSING = 0, 1, 2, 3, 4, 6
_KINDS = 0, 1, 2, 3, 4, 6
_EVENT = re.compile(rb"\n *0 +\S+ +\S")


def read_lhco(path: Path, options: InputOptions, limit: int | None) -> Iterator[Reconstructed]:
    run = None
    for text, first_line, progress, is_last in whole_events(path, _last_start, LONGEST_EVENT):
        run = _with_banner(run, text)
        lines = [line.partition(b"#")[0].strip() for line in without_pgs_marks(text).split(b"\n")]
        filled = np.flatnonzero(list(map(len, lines)))
        is_head = np.array([lines[k][:2] == b"0 " for k in filled], bool)
        heads, own = filled[is_head], filled[~is_head]
        if limit is not None and len(heads) > limit:
            heads, own = heads[:limit], own[own < heads[limit]]
            is_last = False
        weights = np.array([_weight(lines[k], path, first_line + k) for k in heads])
        table = _numbers([lines[k] for k in own], own + first_line, path)
        event = np.searchsorted(heads, own) - 1
        counted = np.arange(len(own)) - np.searchsorted(event, event) + 1
        for bad in own[(event < 0) | (table[:, 0] != counted)][:1]:
            cause = "the objects are not numbered 1, 2, 3 after an event's line: a line is lost"
            raise InputError(f"{path}, line {first_line + bad}: {cause}")
        count, ended = len(heads), event[table[:, 1] == _MISSING]
        # The format has no end mark, but an event ends with its missing momentum.
        if is_last and len(ended) and count - 1 not in ended:
            cause = f"the file is cut short inside the event at line {first_line + heads[-1]}"
            cut_short(f"{path}: {cause}", options.allow_truncated, "the others")
            count -= 1
        if count:
            is_whole = event < count
            found = _objects(table[is_whole], event[is_whole], weights[:count], progress, options)
            yield replace(found, run=run)
        if limit is not None and not (limit := limit - count):
            return


def _with_banner(run: Run | None, text: bytes) -> Run | None:
    """MadGraph puts its banner above the events, behind #. Files that were joined have several."""
    if b"Integrated weight" not in text:
        return run
    for banner in re.split(rb"#\s*<LesHouchesEvents", text):
        found = banner_run(re.sub(rb"(?m)^ *#", b"", banner))
        if run and found and not math.isclose(run.cross_section, found.cross_section, rel_tol=0.1):
            sizes = f"{run.cross_section:.3g} and {found.cross_section:.3g} pb"
            run = replace(run, doubt=f"it joins files of {sizes}")
        run = run or found
    return run


def _weight(head: bytes, path: Path, line: int) -> float:
    words = head.split()
    with contextlib.suppress(ValueError):
        weight = float(words[3].translate(FORTRAN_EXPONENTS)) if len(words) == 4 else 1.0
        if len(words) in (3, 4) and math.isfinite(weight):
            return weight
    cause = "an event needs 0, its number, a trigger and at most a weight"
    raise InputError(f"{path}, line {line}: {cause}")


def _last_start(text: bytes) -> int:
    """That of the last but one, so that the file's last event has another to be compared with."""
    starts = [found.start() + 1 for found in _EVENT.finditer(text, max(len(text) - 2**16, 0))]
    starts = starts if len(starts) > 1 else [found.start() + 1 for found in _EVENT.finditer(text)]
    return starts[-2] if len(starts) > 1 else 0


def _numbers(lines: list[bytes], numbers: Ints, path: Path) -> Floats:
    if (table := _parsed(lines)) is None:
        bad = bisect(range(len(lines)), False, key=lambda last: _parsed(lines[: last + 1]) is None)
        cause = f"an object needs {_FIELDS} finite numbers, with a type of 0 to 4 or 6"
        raise InputError(f"{path}, line {numbers[bad]}: {cause}")
    return table


def _parsed(lines: list[bytes]) -> Floats | None:
    table = number_rows(lines, _FIELDS)
    if table is None or not np.isfinite(table[:, :8]).all():
        return None
    return table if np.isin(table[:, 1], _KINDS).all() else None


def _objects(
    table: Floats, event: Ints, weights: Floats, progress: float, options: InputOptions
) -> Reconstructed:
    kind, eta, phi, pt, mass, tracks, tag = table[:, 1:8].T
    flavor = np.select([kind == _ELECTRON, kind == _MUON, tag > 0], [11, 13, 5], 0)
    with np.errstate(all="ignore"):
        momentum = from_collider(pt, eta, phi, np.abs(mass))
    objects = Objects(event, momentum, np.sign(tracks).astype(np.int64), flavor)
    count, missing = len(weights), momentum * (kind == _MISSING)[:, None]
    return Reconstructed(
        objects.take(np.isin(kind, (_ELECTRON, _MUON))),
        # A hadronic tau is a jet in every other format.
        objects.take(np.isin(kind, (_TAU, _JET))),
        weights,
        progress,
        "btag > 0" if options.needs_b_tags else None,
        missing=Missing.against(event, -np.nan_to_num(missing), count),
        photons=objects.take(kind == _PHOTON),
        taus=objects.take(kind == _TAU),
    )

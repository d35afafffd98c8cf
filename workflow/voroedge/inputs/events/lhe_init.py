"""What a Les Houches file's <init> block says of its cross section, and of further files."""

import html
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from voroedge.core.errors import InputError
from voroedge.inputs.events.records import Run
from voroedge.inputs.events.stated import identity_in

_EVENT_FILE = re.compile(rb"""<eventfile\s[^<>]*?\bname\s*=\s*(["'])([^<>]*?)\1""")
_NOT_NUMBERS = re.compile(rb"#[^\n]*|<!--.*?-->", re.DOTALL)
_JOINED_TOLERANCE = 0.1
JOINED = "joins files of"


def run_of(inits: list[bytes]) -> Run | None:
    """inits: one for each file that was joined into this one. None if they make no sense."""
    runs = [run for run in map(_run, inits) if run]
    sizes = [run.cross_section for run in runs]
    if runs and max(sizes) > (1 + _JOINED_TOLERANCE) * min(sizes) > 0:
        return replace(runs[0], doubt=f"it {JOINED} {min(sizes):.3g} and {max(sizes):.3g} pb")
    return runs[0] if runs else None


def _run(init: bytes) -> Run | None:
    words = _NOT_NUMBERS.sub(b"", init.partition(b">")[2]).partition(b"<")[0].upper()
    try:
        numbers = np.array(words.replace(b"D", b"E").split()[:10], float)
        count = int(numbers[9])
        rows = np.array(words.replace(b"D", b"E").split()[10 : 10 + 4 * count], float).reshape(
            count, 4
        )
    except (ValueError, IndexError, OverflowError):
        return None
    if not (np.isfinite(numbers).all() and np.isfinite(rows).all()) or abs(numbers[8]) not in (
        1,
        2,
        3,
        4,
    ):
        return None
    with np.errstate(over="ignore"):
        total, error = float(rows[:, 0].sum()), float(np.linalg.norm(rows[:, 1]))
    run = Run(total, error, int(abs(numbers[8])), count, identity_in(init), "the <init> block")
    if run.strategy == 3 and (rows[:, :3] == 1).all():
        doubt = "its <init> block has only the 1 pb that Sherpa writes for any process"
        return replace(run, cross_section=0, doubt=doubt)
    return run


def event_files(init: bytes, path: Path) -> list[Path]:
    """Version 3 may keep the events in other files, in this one's folder or below."""
    found = []
    for _, name in _EVENT_FILE.findall(_NOT_NUMBERS.sub(b"", init)):
        other = Path(html.unescape(name.decode(errors="replace")).replace("\0", ""))
        if other.is_absolute() or ".." in other.parts:
            raise InputError(f"{path}: its events are in {other}, outside its folder; move them in")
        found.append(path.parent / other)
    return found

"""What a Les Houches file's <init> block says of its cross section, and of further files."""

import html
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from voroedge.core.errors import InputError
from voroedge.inputs.events.lhe_blocks import Frames
from voroedge.inputs.events.madgraph_banner import merging_doubt
from voroedge.inputs.events.records import Run
from voroedge.inputs.events.stated import identity_in
from voroedge.inputs.events.text_formats import FORTRAN_EXPONENTS

_EVENT_FILE = re.compile(rb"""<eventfile\s[^<>]*?\bname\s*=\s*(["'])([^<>]*?)\1""")
_NOT_NUMBERS = re.compile(rb"#[^\n]*|<!--.*?-->", re.DOTALL)
_TRIALS = re.compile(rb"""\btrials\s*=\s*["']\s*(\d{1,18}(?:\.\d*)?(?:[eE][-+]?\d\d?)?)""")
_JOINED_TOLERANCE = 0.1
JOINED = "joins files of"


@dataclass
class Rate:
    """The cross section of <init>, as the header and the events so far correct it."""

    events: int = 0
    trials: float = 0
    has_groups: bool = False
    merging: str = ""
    inits: int = 0
    stated: Run | None = None

    def add(self, frames: Frames, spans: list[tuple[int, int]]) -> None:
        text = frames.text
        if not self.events:
            self.merging = self.merging or merging_doubt(text[: spans[0][0]] if spans else text)
            self.has_groups |= b"<eventgroup" in text
        if spans and (self.trials or not self.events):
            tags = (text[text.rfind(b"<", 0, start) : start] for start, _ in spans)
            counts = [float(found[1]) if (found := _TRIALS.search(tag)) else 0 for tag in tags]
            self.trials += sum(count or 1 for count in counts) if self.trials or any(counts) else 0
        self.events += len(spans)

    def run(self, inits: list[bytes]) -> Run | None:
        if len(inits) > self.inits:
            self.stated, self.inits = run_of(inits), len(inits)
        if (run := self.stated) is None:
            return None
        if self.trials and (run.cross_section in (0, 1) or run.strategy == 4):
            origin = "Sherpa's weights over its trials"
            return replace(run, cross_section=0, trials=self.trials, origin=origin, doubt="")
        # An event and its counter-events are one draw, so their mean weight is no cross section.
        strategy = 3 if self.has_groups else run.strategy
        return replace(run, strategy=strategy, doubt=run.doubt or self.merging)


def run_of(inits: list[bytes]) -> Run | None:
    """inits: one for each file that was joined into this one. None if they make no sense."""
    runs = [run for run in map(_run, inits) if run]
    sizes = [run.cross_section for run in runs]
    if runs and max(sizes) > (1 + _JOINED_TOLERANCE) * min(sizes) > 0:
        return replace(runs[0], doubt=f"it {JOINED} {min(sizes):.3g} and {max(sizes):.3g} pb")
    return runs[0] if runs else None


def _run(init: bytes) -> Run | None:
    text = _NOT_NUMBERS.sub(b"", init.partition(b">")[2]).partition(b"<")[0]
    words = text.translate(FORTRAN_EXPONENTS).split()
    try:
        numbers = np.array(words[:10], float)
        strategy, count = abs(numbers[8]), int(numbers[9])
        rows = np.array(words[10 : 10 + 4 * count], float).reshape(count, 4)
    except (ValueError, IndexError, OverflowError):
        return None
    if not (np.isfinite(numbers).all() and np.isfinite(rows).all() and strategy in (1, 2, 3, 4)):
        return None
    with np.errstate(over="ignore"):
        total, error = float(rows[:, 0].sum()), float(np.linalg.norm(rows[:, 1]))
    run = Run(total, error, int(strategy), count, identity_in(init), "the <init> block")
    if run.strategy == 3 and (rows[:, :3] == 1).all():
        doubt = "its <init> block has only the 1 pb that Sherpa writes for any process"
        return replace(run, cross_section=0, doubt=doubt)
    if not numbers[:4].any() and rows[:, :3].tolist() == [[1, 0, 1]]:
        return Run(0, 0, doubt="its <init> block has no beams, and only MadAnalysis's 1 pb")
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

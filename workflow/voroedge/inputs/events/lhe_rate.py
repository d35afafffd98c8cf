"""A Les Houches file's cross section, where its header or its events correct the <init> block."""

import re
from dataclasses import dataclass, replace

from voroedge.inputs.events.lhe_blocks import Frames
from voroedge.inputs.events.lhe_init import run_of
from voroedge.inputs.events.madgraph_banner import merging_doubt
from voroedge.inputs.events.records import Run

_TRIALS = re.compile(rb"""\btrials\s*=\s*["']\s*(\d{1,18}(?:\.\d*)?(?:[eE][-+]?\d\d?)?)""")


@dataclass
class Rate:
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

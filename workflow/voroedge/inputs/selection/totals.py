"""A file's sums over all its events, and the cross section that follows from them."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from voroedge.core.provenance import plain
from voroedge.inputs.events.reading import FileChunk
from voroedge.inputs.events.records import FIRST_EVENTS, Run
from voroedge.inputs.selection.contents import Content

_SAME_ERRORS, _SAME_SHARE = 4, 0.02
_BIASED = 1.1


@dataclass(frozen=True)
class Totals:
    """Of all the events read from a file, selected or not. sizes: the sum of |weight|."""

    run: Run | None
    events: int
    weights: float
    sizes: float
    squares: float
    content: Content

    @classmethod
    def of(cls, events: FileChunk) -> "Totals":
        chunk, weight = events.chunk, events.chunk.weight
        content = Content.of(chunk) if events.first < FIRST_EVENTS else Content()
        sums = float(weight.sum()), float(np.abs(weight).sum()), float(weight @ weight)
        return cls(chunk.run, len(weight), *sums, content)

    def as_json(self) -> dict[str, Any]:
        return dict(plain(asdict(self)))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Totals":
        run = stored["run"] and Run(**stored["run"])
        return replace(cls(**stored), run=run, content=Content(**stored["content"]))

    def __add__(self, later: "Totals") -> "Totals":
        return Totals(
            later.run or self.run,
            self.events + later.events,
            self.weights + later.weights,
            self.sizes + later.sizes,
            self.squares + later.squares,
            self.content + later.content,
        )

    @cached_property
    def rate(self) -> Run:
        """With the cross section by its producer's convention, or 0 if it is not known."""
        run = self.run or Run(0, 0)
        if self.events and not self.weights > 0:
            return Run(0, 0, doubt=f"its weights sum to {self.weights:g}")
        draws = run.trials or self.events
        mean = self.weights / max(draws, 1)
        # With IDWTUP 1 and 4 it is the mean weight. Some versions of MadGraph make it their sum.
        is_mean = run.strategy in (1, 4) and not mean * math.sqrt(self.events) < run.cross_section
        if not (self.events and (run.trials or is_mean)):
            return run if run.cross_section > 0 else replace(run, cross_section=0)
        scatter = math.sqrt(max(self.squares / draws - mean**2, 0) / draws)
        error = math.hypot(scatter, run.error * (run.cross_section > 0))
        origin = run.origin if run.trials else "the mean weight"
        return replace(run, cross_section=mean, error=error, origin=origin)

    @property
    def is_biased(self) -> bool:
        """Whether the weights differ much in size."""
        return self.squares * self.events > _BIASED * self.sizes**2

    def is_like(self, other: "Totals") -> bool:
        """Whether the two are runs of one process."""
        one, two = self.rate, other.rate
        if one.identity and two.identity and not (one.is_given or two.is_given):
            return one.identity == two.identity
        if one.is_given and two.is_given:
            agree = one.identity == two.identity
        else:
            allowed = _SAME_ERRORS * math.hypot(one.error, two.error)
            allowed = min(max(allowed, _SAME_SHARE * one.cross_section), one.cross_section / 2)
            agree = abs(one.cross_section - two.cross_section) < allowed
        return agree and not self.content.differs_from(other.content)

"""A file's sums over all its events, and the cross section that follows from them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voroedge.inputs.events.reading import FileChunk
from voroedge.inputs.events.records import FIRST_EVENTS, Bookkeeping, Run
from voroedge.inputs.selection.contents import Content

_SAME_ERRORS, _SAME_SHARE = 4, 0.02
_BIASED = 1.1


@dataclass(frozen=True)
class Totals:
    """Of a file's events that count, selected or not: no repeats, and no other mass points.

    weights: the sum of the generator's, without scale factors. sizes: that of their sizes.
    read: all the events that were read. repeated: the files that had some of them first.
    whole: the bookkeeping, without its arrays. factors: the expressions of the scale factors.
    """

    run: Run | None
    events: int
    weights: float
    sizes: float
    squares: float
    content: Content
    read: int
    repeated: frozenset[int]
    whole: Bookkeeping
    factors: tuple[str, ...]

    @classmethod
    def of(cls, events: FileChunk) -> "Totals":
        chunk, own, is_counted = events.chunk, events.chunk.bookkeeping, events.is_new
        repeated = frozenset(np.unique(events.seen_in[~is_counted]).tolist()) - {events.file}
        if own.is_other_point is not None:
            is_counted &= ~own.is_other_point
        weight = chunk.weight[is_counted]
        content = Content.of(chunk, is_counted) if events.first < FIRST_EVENTS else Content()
        sums = float(weight.sum()), float(np.abs(weight).sum()), float(weight @ weight)
        read, factors = len(chunk.weight), tuple(events.factors)
        return cls(chunk.run, len(weight), *sums, content, read, repeated, own.of_file(), factors)

    def __add__(self, later: "Totals") -> "Totals":
        return Totals(
            later.run or self.run,
            self.events + later.events,
            self.weights + later.weights,
            self.sizes + later.sizes,
            self.squares + later.squares,
            self.content + later.content,
            self.read + later.read,
            self.repeated | later.repeated,
            self.whole if self.whole.doubt else later.whole,
            self.factors,
        )

    @cached_property
    def rate(self) -> Run:
        """With the cross section by its producer's convention, or 0 if it is not known."""
        run = self.run or Run(0, 0)
        if self.events and not (self.weights > 0 or self.whole.generated):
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
        is_named = one.is_given and two.is_given
        agree = one.identity == two.identity if is_named else self.has_rate_of(other)
        return agree and not self.content.differs_from(other.content)

    def has_rate_of(self, other: "Totals") -> bool:
        one, two = self.rate, other.rate
        allowed = _SAME_ERRORS * math.hypot(one.error, two.error)
        allowed = min(max(allowed, _SAME_SHARE * one.cross_section), one.cross_section / 2)
        return abs(one.cross_section - two.cross_section) < allowed

    def differs_from(self, other: "Totals") -> bool:
        """In its events, or in the size of their weights."""
        sizes = [one.sizes / one.events for one in (self, other)]
        pairs = zip((self, other), sizes, strict=True)
        variance = sum(
            max(one.squares / one.events - size**2, 0) / one.events for one, size in pairs
        )
        allowed = max(_SAME_ERRORS * math.sqrt(variance), _SAME_SHARE * sizes[0])
        return abs(sizes[0] - sizes[1]) > allowed or self.content.differs_from(other.content)

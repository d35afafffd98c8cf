"""The weights that put several files together: by cross section, and one process's runs as one."""

import logging
import math
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.core.errors import InputError, some
from voroedge.core.provenance import plain
from voroedge.inputs.events.records import Chunk, GeneratorRecord, Run

_PB_IN_INVERSE_FB = 1000
_SAME_ERRORS, _SAME_SHARE = 4, 0.02
_COMMON = 0.2
_PARTONS = (1, 2, 3, 4, 21)


@dataclass(frozen=True)
class Totals:
    """Of all the events read from a file, selected or not.

    content: the kinds of particle that its first events commonly have, light partons aside.
    """

    run: Run | None
    events: int
    weights: float
    sizes: float
    squares: float
    content: frozenset[int]

    @classmethod
    def of(cls, chunk: Chunk) -> "Totals":
        weight, content = chunk.weight, frozenset[int]()
        if isinstance(chunk, GeneratorRecord):
            first = chunk.event < 200
            pairs = set(zip(chunk.event[first], np.abs(chunk.pid[first]), strict=True))
            counts = Counter(int(code) for _, code in pairs if code not in _PARTONS)
            least = _COMMON * min(len(weight), 200)
            content = frozenset(code for code, count in counts.items() if count > least)
        return cls(
            chunk.run,
            len(weight),
            weight.sum(),
            np.abs(weight).sum(),
            float(weight @ weight),
            content,
        )

    def as_json(self) -> dict[str, Any]:
        return dict(plain(asdict(self) | {"content": sorted(self.content)}))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Totals":
        run = stored["run"] and Run(**stored["run"])
        return replace(cls(**stored), run=run, content=frozenset(stored["content"]))

    def __add__(self, later: "Totals") -> "Totals":
        return Totals(
            later.run or self.run,
            self.events + later.events,
            self.weights + later.weights,
            self.sizes + later.sizes,
            self.squares + later.squares,
            self.content or later.content,
        )

    @property
    def cross_section(self) -> tuple[float, float]:
        """In pb, with its error; 0 if it is not known."""
        if self.run is None or not self.events:
            return 0, 0
        stated, mean = self.run.cross_section, self.weights / self.events
        # With IDWTUP 1 and 4 it is the mean weight. Some versions of MadGraph make it their sum.
        if self.run.strategy in (1, 4) and mean > 0 and not mean * math.sqrt(self.events) < stated:
            scatter = math.sqrt(max(self.squares / self.events - mean**2, 0) / self.events)
            return mean, math.hypot(scatter, self.run.error * (stated > 0))
        return (stated, self.run.error) if stated > 0 and self.weights > 0 else (0, 0)

    @property
    def weighs_in_pb(self) -> bool:
        """Whether the weights' differences between runs are meant, as in a biased sample."""
        return bool(self.run and self.run.identity and self.run.strategy == 4)

    def is_like(self, other: "Totals") -> bool:
        """Whether the two are runs of one process."""
        if self.run and other.run and self.run.identity and other.run.identity:
            return self.run.identity == other.run.identity
        (one, error), (two, other_error) = self.cross_section, other.cross_section
        allowed = max(_SAME_ERRORS * math.hypot(error, other_error), _SAME_SHARE * one)
        return math.isclose(one, two, rel_tol=1e-9) or (
            abs(one - two) < min(allowed, one / 2) and self.content == other.content
        )


def weight_scales(
    paths: Sequence[Path], totals: Sequence[Totals], luminosity: float | None
) -> list[float]:
    """By which to multiply each file's weights. luminosity: in 1/fb."""
    filled = [place for place, one in enumerate(totals) if one.events]
    unknown = [str(paths[place]) for place in filled if not totals[place].cross_section[0]]
    if unknown and luminosity:
        raise InputError(f"{some(unknown)}: states no cross section, which luminosity needs")
    _warn_of_processes(paths, totals)
    scales = [1.0] * len(totals)
    if unknown and len(unknown) < len(filled):
        cause = "states no cross section, so the files are mixed with their weights as they stand"
        warnings.warn(f"{some(unknown)}: {cause}", stacklevel=1)
    if unknown or (len(filled) < 2 and not luminosity):
        return scales
    groups: list[list[int]] = []
    for place in filled:
        if like := [group for group in groups if totals[group[0]].is_like(totals[place])]:
            like[0].append(place)
        else:
            groups.append([place])
    for group in groups:
        own = [totals[place] for place in group]
        size = np.average(
            [one.cross_section[0] for one in own], weights=[one.events for one in own]
        )
        # First each run gets the first one's typical weight, unless all weigh in pb already.
        factors = [own[0].sizes / own[0].events / (one.sizes / one.events) for one in own]
        if all(one.weighs_in_pb for one in own):
            factors = [1.0] * len(own)
        factors = [1.0 if math.isclose(one, 1, rel_tol=1e-9) else one for one in factors]
        common = 1.0
        if luminosity or len(groups) > 1:
            common = size / np.dot(factors, [one.weights for one in own])
            common *= _PB_IN_INVERSE_FB * luminosity if luminosity else 1
        for place, factor in zip(group, factors, strict=True):
            scales[place] = float(common * factor)
        names = some([str(paths[place]) for place in group])
        logging.getLogger(__name__).info(
            "%s: %s%.4g pb", names, "one process, " * (len(group) > 1), size
        )
    return scales


def _warn_of_processes(paths: Sequence[Path], totals: Sequence[Totals]) -> None:
    for path, one in zip(paths, totals, strict=True):
        if one.run and one.run.strategy in (1, 2) and one.run.processes > 1:
            warnings.warn(
                f"{path}: IDWTUP {one.run.strategy} leaves the mixing of its {one.run.processes} "
                "processes to the shower; here they are mixed as they stand in the file",
                stacklevel=1,
            )

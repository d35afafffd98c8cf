"""A simulated signal over simulated ttbar, in a box that follows the signal's spectrum."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from voroedge.commands.tag_signal import tag_signal
from voroedge.core.array_types import Floats
from voroedge.core.summaries import two_digits
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.points import Points
from voroedge.model.choice import Assumptions
from voroedge.model.events import EventPoints
from voroedge.paper.scenarios.cascades import Ttbar
from voroedge.voronoi.box import Box

# About the room that the paper's figures leave beyond the largest endpoint.
_MARGIN = 1.3
_SLICES = 9


class Collider(Ttbar):
    @property
    def box(self) -> Box:
        near, ll, far = self.cascade.endpoints
        return Box(np.zeros(3), _MARGIN * np.array([min(near, far), max(near, far), ll]))

    @property
    def slice_levels(self) -> list[float]:
        step = two_digits(self.cascade.endpoints[1] / (_SLICES + 1))
        return [step * place for place in range(1, _SLICES + 1)]

    @property
    def masses_from(self) -> str:
        return "the card that MadGraph was given"

    def experiments(self, sample: pd.DataFrame, count: int, rho: float) -> Iterator[list[Floats]]:
        """Separate parts of the sample: each its signal, thinned to `rho`, and its background."""
        signal, background = (
            np.array_split(
                sample.loc[sample["is_signal"] == flag, list(self.axes)].to_numpy(), count
            )
            for flag in (True, False)
        )
        for extra, rest in zip(signal, background, strict=True):
            yield [extra[: round(len(extra) * (rho - 1) / (self.rho - 1))], rest]


@dataclass(frozen=True)
class WholeEvents:
    """The events behind the rows, which the tagger `signal` needs for its control."""

    points: Points
    tree: KDTree

    @classmethod
    def of(cls, paths: Sequence[str | Path]) -> "WholeEvents":
        """Like data, they have equal weights."""
        points = load_points(list(paths))
        return cls(replace(points, weights=np.ones(len(points.values))), KDTree(points.values))

    def signal_scores(self, parts: list[Floats], box: Box) -> Floats:
        """For those rows. Each part brings the events between its own, outside the box too."""
        rows, event = [self.tree.query(one)[1] for one in parts if len(one)], self.points.event
        is_taken = [(event >= event[one].min()) & (event <= event[one].max()) for one in rows]
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            events = EventPoints.of(replace(self.points, inside=np.any(is_taken, axis=0)))
            found = tag_signal(events, Assumptions(), box=box)
        scores = np.zeros(len(event))
        scores[found.points.inside] = found.tagged.table["score"]
        return np.asarray(scores[np.concatenate(rows)])

"""The events behind a pseudo-experiment's rows, which the tagger `signal` needs for its control."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from voroedge.commands.tag_signal import tag_signal
from voroedge.core.array_types import Floats
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.points import Points
from voroedge.model.choice import Wish
from voroedge.model.events import Events
from voroedge.voronoi.box import Box


@dataclass(frozen=True)
class WholeEvents:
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
            events = Events.of(replace(self.points, inside=np.any(is_taken, axis=0)))
            found = tag_signal(events, Wish(), box=box)
        scores = np.zeros(len(event))
        scores[found.points.inside] = found.tagged.table["score"]
        return np.asarray(scores[np.concatenate(rows)])

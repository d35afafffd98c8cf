"""The points that a fit takes, and their background: distinct, and in the unit box."""

import logging
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.inputs.points.points import Points
from voroedge.model.events import refuse_too_few, warn_left_out

MOST_JET = 0.25
LEAST_JET_OVER_LEPTON = 5
"""Below this the nodes would show."""


@dataclass(frozen=True)
class PointSample:
    """data: as loaded, with its events. points: those of it in the box, mapped to the unit box.

    control: the user's background sample likewise, or empty.
    background: "uniform", "smooth", or that sample's name.
    """

    data: Points
    points: Floats
    control: Floats
    background: str

    @classmethod
    def of(cls, data: Points, background: str | Points) -> "PointSample":
        """background: the name of a model, or a sample with the same axes and box."""
        points = _in_unit_box(data)
        if isinstance(background, str):
            return cls(data, points, points[:0], background)
        control = _in_unit_box(background)
        together = np.vstack([points, control])
        if shared := len(together) - len(np.unique(together, axis=0)):
            raise InputError(
                f"{background.source}: {shared} of its points are also in {data.source}; "
                "the background must be a sample of its own"
            )
        return cls(data, points, control, background.source)


def _in_unit_box(loaded: Points) -> Floats:
    """Sorted as well, so that the order of the rows changes no result."""
    rows, weights = loaded.values[loaded.inside], loaded.weights[loaded.inside]
    points, first = np.unique(loaded.box.to_unit_cube(rows), axis=0, return_index=True)
    warn_left_out(loaded, len(rows) - len(points))
    if (weights < 0).any():
        cause = "the fit of points cannot take negative weights; give the events themselves"
        raise InputError(f"{loaded.source}: {cause}")
    if np.ptp(weights) if len(weights) else 0:
        # Each stays with a chance that follows its weight, so that the rest need none.
        points = points[
            stream(0, "unweighting").random(len(points)) * weights.max() < weights[first]
        ]
        logging.getLogger(__name__).info(
            "Unweighting leaves %d of %d points", len(points), len(first)
        )
    refuse_too_few(loaded, len(points))
    return points

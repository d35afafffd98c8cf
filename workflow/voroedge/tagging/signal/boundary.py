"""From an excess to each cell's score, and to tags with a known rate of false ones."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import false_discovery_control

from voroedge.core.array_types import Bools, Floats
from voroedge.core.seeds import stream
from voroedge.inputs.points.points import Points
from voroedge.tagging.multiscale.network import shipped_network
from voroedge.tagging.signal.excess import Excess
from voroedge.tagging.signal.frame import round_boundary, widened
from voroedge.tagging.signal.survey import Survey, units_of
from voroedge.voronoi.box import Box
from voroedge.voronoi.regions import region_of

FALSE_ALARMS = 0.01
"""The p-value that an excess needs, and so the most samples without signal that have any tag."""

FALSE_DISCOVERIES = 0.05
"""The most tags that are expected where the excess is flat or absent."""

_MOST_PLACES = 24_000
_SEARCH_ROOM, _SEARCH_PLACES, _SEARCH_SCORE = 1.5, 4000, 0.3


@dataclass(frozen=True)
class Scores:
    """For each row. p_values: for an excess that is flat round it, or absent."""

    score: Floats
    p_values: Floats
    threshold: float

    @classmethod
    def of(
        cls, excess: Excess, rows: Floats, weights: Floats, volumes: Floats, box: Box, units: Floats
    ) -> "Scores":
        """rows, weights, volumes: of the data's cells in the box."""
        places = _representatives(rows, volumes, _MOST_PLACES)
        found = cls.at(Survey.of(excess, rows, weights, box, units), places)
        nearest = region_of(rows / units, places / units)
        return cls(found.score[nearest], found.p_values[nearest], found.threshold)

    @classmethod
    def at(cls, survey: Survey, places: Floats) -> "Scores":
        network = shipped_network(places.shape[1], "signal")
        descriptors, p_values = survey.at(survey.density.placed(places))
        return cls(network.scores(descriptors), p_values, network.threshold)

    def tags(self, threshold: float | None = None) -> Bools:
        """By Benjamini and Hochberg's rule. Raising a p-value to 1 leaves it a valid one."""
        is_high = self.score > (self.threshold if threshold is None else threshold)
        adjusted = false_discovery_control(np.where(is_high, self.p_values, 1))
        return np.asarray(np.atleast_1d(adjusted) <= FALSE_DISCOVERIES)


def box_round(excess: Excess, frame: Box, points: Points) -> Box:
    """Wrong jets crowd the frame, and the boundary may lie beyond it. So we look farther first."""
    wide = widened(frame, _SEARCH_ROOM, points.box)
    inside = points.inside & wide.contains(points.values)
    rows, units = points.values[inside], units_of(wide, frame)
    survey = Survey.of(excess, rows, points.weights[inside], wide, units)
    places = _representatives(rows, np.ones(len(rows)), _SEARCH_PLACES)
    return round_boundary(
        places[Scores.at(survey, places).score > _SEARCH_SCORE], frame, points.box
    )


def _representatives(rows: Floats, volumes: Floats, most: int) -> Floats:
    """All of them, or of a large sample some, with the large cells favoured."""
    rows, first = np.unique(rows, axis=0, return_index=True)
    waits = stream(0, "places").exponential(size=len(rows)) / np.sqrt(volumes[first])
    return np.asarray(rows[np.argsort(waits)[:most]])

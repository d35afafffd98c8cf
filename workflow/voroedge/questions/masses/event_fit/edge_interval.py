"""The interval of the dilepton edge, where the jets add nothing to it."""

import numpy as np
from scipy.special import ndtr

from voroedge.questions.masses.event_fit.detector_prior import LEPTON_SCALE_ERROR
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.jet_fit import DECISIVE_GAIN
from voroedge.stats.intervals import LEVELS, Interval


def edge_interval(fitted: list[Edge]) -> Interval:
    """Over every decay that the dilepton mass allows. fitted: one for each, best first."""
    most = fitted[0].best.least + DECISIVE_GAIN * fitted[0].weight_factor
    edges = [one for one in fitted if one.best.least < most]
    middles = np.array([one.quantiles(np.array(0.5)) for one in edges])
    found: Interval = {"value": float(np.exp(middles[0]))}
    is_open = any(one.is_open_above for one in edges)
    for level, rise in LEVELS.items():
        pulls = np.sqrt(2 * rise) * np.array([-1, 1])
        reaches = np.array([one.quantiles(ndtr(pulls)) for one in edges]) - middles[:, None]
        ends = np.exp(middles[:, None] + pulls * np.hypot(reaches / pulls, LEPTON_SCALE_ERROR))
        found[f"low_{level}"] = float(ends.min())
        found[f"high_{level}"] = None if is_open else float(ends.max())
    return found

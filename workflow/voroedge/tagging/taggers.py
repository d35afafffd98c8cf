"""From the cells' features to a score and a verdict."""

from importlib import resources

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import warn
from voroedge.tagging.multiscale.network import multiscale_scores, shipped_network
from voroedge.tagging.ranked_bins import plane_of, read_ranking, tagged
from voroedge.voronoi.cells import Cells

SIGNAL = "signal"
"""The tagger that needs a background. The others need only the cells."""

TAGGERS = ("rsd", "bins", "multiscale", "blurred", SIGNAL)
RSD_THRESHOLD = {2: 0.9, 3: 0.65}
"""By dimension: about 1% of the cells of a uniform sample lie above it."""


def scores(
    tagger: str, cells: Cells, features: pd.DataFrame, threshold: float | None
) -> tuple[Floats, Bools]:
    """Higher is more like an edge; NaN for a cell with under two neighbours."""
    dimension = cells._dimension
    if tagger in ("multiscale", "blurred"):
        network = shipped_network(dimension, tagger)
        score = multiscale_scores(cells, features, network)
        return score, score > (network.threshold if threshold is None else threshold)
    if tagger == "rsd":
        score = features["rsd"].to_numpy()
        return score, score > (RSD_THRESHOLD[dimension] if threshold is None else threshold)
    if dimension == 2:
        warn("the bins were ranked on 3D cells; in 2D prefer the rsd tagger")
    ranking = shipped_ranking()
    bins = plane_of(ranking).bin_of(features)
    score = np.where(bins < 0, np.nan, 1 - ranking["rank"].to_numpy()[bins] / len(ranking))
    best = tagged(features, ranking, ranking.attrs["top_bins"])
    return score, best if threshold is None else score > threshold


def shipped_ranking() -> pd.DataFrame:
    """The study's averaged ranking, as the target bundle_ranking writes it."""
    return read_ranking(resources.files("voroedge") / "data" / "ranking.json")

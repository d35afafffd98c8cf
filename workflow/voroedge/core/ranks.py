"""Each axis's values by their order alone."""

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats


def ranks_of(points: Floats) -> Floats:
    """From 1, along the first axis. Equal values share their mean rank."""
    return np.asarray(pd.DataFrame(points).rank().to_numpy().reshape(points.shape))


def in_ranks(points: Floats) -> Floats:
    """From 0 to 1, so that neither an axis's unit nor a long tail matters."""
    return (ranks_of(points) - 0.5) / len(points)

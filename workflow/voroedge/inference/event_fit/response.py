"""The jet's response, ln(measured / true energy): a Gaussian core with a tail on either side."""

from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, ndtr

from voroedge.core.array_types import Floats

_OFFSETS = np.sinh(np.linspace(-4.5, 4.5, 361)) / 10


def below(
    offsets: Floats, core: float, shares: Sequence[float], reaches: Sequence[float]
) -> Floats:
    """The chance of a response below each offset from the core's centre.

    core: its width. shares, reaches: of the low and the high exponential tail.
    """
    centred = ndtr(_OFFSETS / core)
    low, high = (
        np.exp((core / reach) ** 2 / 2 - side / reach + log_ndtr(side / core - core / reach))
        for side, reach in zip((-_OFFSETS, _OFFSETS), reaches, strict=True)
    )
    chances = centred + shares[0] * low - shares[1] * high
    return np.asarray(np.interp(offsets, _OFFSETS, chances, 0, 1))

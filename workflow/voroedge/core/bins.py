"""The bins of a histogram that is to be looked at."""

import numpy as np

from voroedge.core.array_types import Floats

_FEWEST, _MOST = 14, 55
_ROUND = np.array([1, 2, 2.5, 5, 10])


def round_edges(low: float, high: float, entries: float) -> Floats:
    """Of a round width, over that range. Even few entries get enough of them to show an edge."""
    least = max(high - low, 1e-300) / np.clip(3 * np.sqrt(max(entries, 0)), _FEWEST, _MOST)
    widths = _ROUND * 10 ** np.floor(np.log10(least))
    width = widths[np.searchsorted(widths, least)]
    first = np.floor(low / width)
    return np.asarray(width * np.arange(first, max(np.ceil(high / width), first + 1) + 1))

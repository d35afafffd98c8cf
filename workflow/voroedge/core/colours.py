"""What the results' own quick pictures share with the finished figures."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOUR_MAP = "viridis"

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
RED, BLUE, GREEN, ORANGE = "#D55E00", "#0072B2", "#009E73", "#E69F00"
PINK, SKY, YELLOW, BROWN = "#CC79A7", "#56B4E9", "#F0E442", "#B07D4F"


def axes_or_current(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()

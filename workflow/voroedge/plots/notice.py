"""What stands in for a figure that has nothing to show."""

import textwrap

from matplotlib.figure import Figure

from voroedge.plots import style


def notice(cause: str) -> Figure:
    figure, text = style.blank(style.WIDTH, 1.5), textwrap.fill(f"No figure: {cause}", 110)
    figure.text(0.5, 0.5, text, ha="center", va="center", parse_math=False)
    return figure

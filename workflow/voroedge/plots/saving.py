"""Drawing a figure in the common style, and writing it with what made it."""

from collections.abc import Callable
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from voroedge.core.provenance import picture_metadata
from voroedge.core.storage import atomic
from voroedge.plots import style


def save_figure(draw: Callable[[], Figure], *paths: str | Path) -> None:
    """In the format of each path's ending."""
    # From the defaults, so that a user's matplotlibrc changes nothing.
    with matplotlib.style.context(["default", style.RC]):
        figure = draw()
        for path in paths:
            kind = Path(path).suffix[1:].lower()
            with atomic(path) as scratch:
                dots = 400 if kind == "pdf" else None
                figure.savefig(scratch, format=kind, dpi=dots, metadata=picture_metadata(kind))

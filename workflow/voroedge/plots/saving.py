"""Drawing a figure in the common style, and writing it with what made it."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from voroedge.core.provenance import picture_metadata
from voroedge.core.storage import atomic
from voroedge.plots import style

# The default compression of a PNG is slower, and saves only a few percent.
_OPTIONS: dict[str, Any] = {"pdf": {"dpi": 400}, "png": {"pil_kwargs": {"compress_level": 3}}}
_STYLE = threading.RLock()  # matplotlib has one for the whole process.


def save_figure(draw: Callable[[], Figure], *paths: str | Path) -> None:
    """In the format of each path's ending."""
    # From the defaults, so that a user's matplotlibrc changes nothing.
    with _STYLE, matplotlib.style.context(["default", style.RC]):
        figure = draw()
        page = _laid_out(figure)
        for path in paths:
            kind = Path(path).suffix[1:].lower()
            with atomic(path) as scratch:
                figure.savefig(
                    scratch,
                    format=kind,
                    bbox_inches=page,
                    metadata=picture_metadata(kind),
                    **_OPTIONS.get(kind, {}),
                )


def _laid_out(figure: Figure) -> Bbox:
    """Places the panels and finds the page round them, which `savefig` would redo for each file."""
    figure.set_dpi(style.RC["savefig.dpi"])
    renderer = FigureCanvasAgg(figure).get_renderer()  # type: ignore[no-untyped-call]
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    return figure.get_tightbbox(renderer).padded(style.RC["savefig.pad_inches"])

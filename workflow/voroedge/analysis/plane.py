"""The exclusion over a plane of masses."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from voroedge.analysis.figures import heading
from voroedge.analysis.results import Results
from voroedge.core.array_types import Floats
from voroedge.core.summaries import two_digits
from voroedge.plots import style
from voroedge.questions.masses.result import SYMBOLS

_BAND, _COMPARED = "#F5BB54", ("#1F5FA8", "#2A8C5A", "#7A4FA3")
_NO_LIMIT = 100  # Times the cross section, for a point of which nothing can be said.


def exclusion(results: Results) -> Figure:
    plane, settings, has_data = results.plane, results.analysis.settings, results.analysis.has_data
    figure, (ax,) = style.panels(1, 1, 4.6, width=5.6)
    if mesh := _mesh_of(plane):
        # Between two contours, one limit is above the cross section and the other below it.
        for side, colour in ("minus", _BAND), ("plus", "white"):
            values = _log_strengths(plane, f"expected_{side}_1")
            if values.min() < 0:
                ax.tricontourf(mesh, values, [values.min() - 1, 0], colors=[colour])
    lines = {"observed": (style.RED, "-", 2)} if has_data else {}
    handles: list[Any] = []
    for column, (colour, dashes, width) in (lines | {"expected": ("black", "--", 1.3)}).items():
        look: dict[str, Any] = {"color": colour, "ls": dashes, "lw": width}
        for piece in contour(plane, column):
            ax.plot(*piece.T, **look)
        handles.append(Line2D([], [], label=column, **look))
    if plane["cross_section_error"].any():
        column, look = ("observed" if has_data else "expected"), {"color": handles[0].get_color()}
        for piece in (one for side in (-1, 1) for one in contour(plane, column, side)):
            ax.plot(*piece.T, ls=":", lw=1, **look)
        handles.append(Line2D([], [], label=rf"{column} $\pm1\sigma$ of theory", ls=":", **look))
    compared = settings["plane"].get("compare", {})
    for (label, line), colour in zip(compared.items(), cycle(_COMPARED)):
        handles += ax.plot(*np.transpose(line), color=colour, lw=1.5, label=_as_text(label))
    handles.append(Patch(color=_BAND, label=r"expected $\pm1\sigma$"))
    strengths = plane["observed" if has_data else "expected"] / plane["cross_section"]
    for is_excluded, label in (True, "excluded"), (False, "not excluded"):
        own, face = plane[(strengths < 1) == is_excluded], "black" if is_excluded else "white"
        handles += ax.plot(own["x"], own["y"], "o", ms=4.5, color="black", mfc=face, label=label)
    for x, y, strength in zip(plane["x"], plane["y"], strengths, strict=True):
        text = "none" if np.isnan(strength) else f"{two_digits(strength):g}"
        ax.annotate(text, (x, y), (0, 5), textcoords="offset points", ha="center", fontsize=8)
    ax.set(xlabel=f"{axis_symbol(results, 'x')} [GeV]", ylabel=f"{axis_symbol(results, 'y')} [GeV]")
    ax.use_sticky_edges = False
    ax.margins(0.08)
    ax.set_title(heading("Exclusion at 95% CL", settings["luminosity"]))
    title = "Each number is the limit over the cross section for\n"
    title += _as_text(results.analysis.plane.title)
    figure.legend(
        handles=handles, title=title, loc="outside lower center", ncols=3, handlelength=1.8
    )
    return figure


def _as_text(words: str) -> str:
    return words.replace("$", r"\$")


def axis_symbol(results: Results, axis: str) -> str:
    name = results.analysis.plane.axis_name(axis)
    return f"${SYMBOLS.get(name, name)}$"


def _log_strengths(plane: pd.DataFrame, column: str) -> Floats:
    """Below 0 a point is excluded. It is nearly linear in the masses, and so is interpolated."""
    return np.asarray(np.log((plane[column] / plane["cross_section"]).fillna(_NO_LIMIT)), float)


def _mesh_of(plane: pd.DataFrame) -> Triangulation | None:
    """None if the points lie on a line."""
    points = plane[["x", "y"]].to_numpy(float)
    return Triangulation(*points.T) if np.linalg.matrix_rank(points - points[0]) == 2 else None


def contour(plane: pd.DataFrame, column: str, theory: int = 0) -> list[Floats]:
    """Its pieces, each (n, 2); none if all the points lie on one side.

    theory: by how many of their errors the cross sections are raised.
    """
    plane = plane.assign(
        cross_section=plane["cross_section"] + theory * plane["cross_section_error"]
    )
    values, mesh = _log_strengths(plane, column), _mesh_of(plane)
    if mesh is None or not values.min() < 0 < values.max():
        return []
    lines = Figure().add_subplot().tricontour(mesh, values, [0])
    return [np.asarray(piece) for piece in lines.allsegs[0] if len(piece)]

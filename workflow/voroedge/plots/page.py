"""The boundary in 3D, as one page that works offline: cells to turn, and a slice to move."""

import html
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go
from matplotlib.ticker import MaxNLocator
from scipy.spatial import KDTree

from voroedge.core.array_types import Floats
from voroedge.core.colours import BLUE, COLOUR_MAP, RED
from voroedge.core.provenance import picture_metadata
from voroedge.core.storage import write_text
from voroedge.kinematics.symbols import is_squared_mass
from voroedge.plots.scene import Scene
from voroedge.plots.surface import crest
from voroedge.tagging.taggers import SIGNAL

_LEVELS, _PIXELS, _SHADES = 30, 280, 255
_MOST_POINTS, _MESH = 20_000, 40
# Plotly reads tags in its labels, and in 3D it shows entities as they are written.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_UNLIKE_TAGS = str.maketrans({"<": "\u2039", ">": "\u203a"})
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><link rel="icon" href="data:,">
<meta name="description" content="{provenance}"></head>
<body style="font: 15px sans-serif; margin: 1em"><h1 style="font-size: 1.2em">{title}</h1>
<p>{text}</p>{figure}</body></html>
"""


def save_page(scene: Scene, path: Path) -> None:
    figure = _solid(scene) if len(scene.names) == 3 else _flat(scene)
    figure.update_layout(template="plotly_white", height=680, margin={"t": 30, "l": 10, "r": 10})
    config = {"displaylogo": False, "showSendToCloud": False}
    drawn = figure.to_html(full_html=False, include_plotlyjs=True, config=config, div_id="cells")
    texts = {"title": scene.title, "text": scene.text}
    texts["provenance"] = picture_metadata("png")["Description"]
    page = _PAGE.format(figure=drawn, **{key: html.escape(text) for key, text in texts.items()})
    write_text(page, path)


def _flat(scene: Scene) -> Any:
    figure = go.Figure(_slices(scene, [0])[0])
    return figure.update_layout(xaxis=_axis(scene, 0), yaxis=_axis(scene, 1))


def _solid(scene: Scene) -> Any:
    shown = scene.points[scene.view.contains(scene.points)]
    low, high = np.quantile(shown[:, 2], [0.02, 0.98])
    ticks = MaxNLocator(_LEVELS, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    levels = sorted(scene.levels or []) or [one for one in ticks if low <= one <= high] or [low]
    fixed = [_marked(scene), *_crest(scene), *_boundary(scene)]
    moving = [
        [picture, _plane(scene, level), *_outline(scene, level)]
        for level, picture in zip(levels, _slices(scene, levels), strict=True)
    ]
    start, steps = len(levels) // 2, []
    for place, level in enumerate(levels):
        for trace in moving[place]:
            trace.visible = place == start
        visible = [k == place for k, own in enumerate(moving) for _ in own]
        change = ["visible", visible, list(range(len(fixed), len(fixed) + len(visible)))]
        steps.append({"method": "restyle", "args": change, "label": f"{level:.10g}"})
    prefix = {"prefix": f"Slice at {_label(scene.names[2])} = "}
    space = {f"{key}axis": _axis(scene, axis, _UNLIKE_TAGS) for axis, key in enumerate("xyz")}
    space |= {"domain": {"x": [0, 0.52]}, "camera": {"eye": {"x": 1.6, "y": -1.6, "z": 0.9}}}
    return go.Figure(fixed + [trace for own in moving for trace in own]).update_layout(
        scene=space | {"aspectmode": "cube"},
        xaxis=_axis(scene, 0) | {"domain": [0.6, 1]},
        yaxis=_axis(scene, 1),
        sliders=[{"active": start, "steps": steps, "currentvalue": prefix, "pad": {"t": 50}}],
        legend={"orientation": "h", "x": 0, "y": 1.05},
    )


def _label(name: str, escapes: dict[int, str] = _ENTITIES) -> str:
    unit = " [GeV²]" if is_squared_mass(name) else ""
    return (textwrap.shorten(name, 60) or name[:60]).translate(escapes) + unit


def _axis(scene: Scene, axis: int, escapes: dict[int, str] = _ENTITIES) -> dict[str, Any]:
    ends = [scene.view.lower[axis], scene.view.upper[axis]]
    return {"title": {"text": _label(scene.names[axis], escapes)}, "range": ends}


def _shades(scene: Scene) -> tuple[Any, Floats]:
    """The scores as bytes, which keeps the page small, and the scores at both ends."""
    ends = np.nan_to_num(np.nanquantile(scene.score, [0.01, 0.99])) + np.array([0, 1e-6])
    shares = np.nan_to_num((scene.score - ends[0]) / np.ptp(ends)).clip(0, 1)
    return (shares * _SHADES).astype(np.uint8), ends


def _slices(scene: Scene, levels: list[float]) -> list[Any]:
    """Each pixel has the score of the nearest point, which is what a Voronoi cell is."""
    shades, ends = _shades(scene)
    places = (np.arange(_PIXELS) + 0.5) / _PIXELS
    x, y = (scene.view.lower[k] + places * scene.view.spans[k] for k in (0, 1))
    pixels, tree = np.stack(np.meshgrid(x, y), axis=-1), KDTree(scene.points / scene.units)
    ticks = np.linspace(0, 1, 5)
    bar = {
        "title": {"text": f"score ({scene.tagger})", "side": "right"},
        "tickvals": _SHADES * ticks,
    }
    bar["ticktext"] = [f"{one:.2f}" for one in ends[0] + ticks * np.ptp(ends)]
    look = {
        "colorscale": COLOUR_MAP,
        "zmin": 0,
        "zmax": _SHADES,
        "colorbar": bar,
        "hoverinfo": "x+y",
    }
    found = []
    for level in levels:
        at = np.dstack([pixels, np.full((_PIXELS, _PIXELS), level)])[..., : len(scene.names)]
        found.append(go.Heatmap(x=x, y=y, z=shades[tree.query(at / scene.units)[1]], **look))
    return found


def _marked(scene: Scene) -> Any:
    own = np.flatnonzero(scene.is_marked & scene.view.contains(scene.points))
    own = own[np.argsort(-scene.score[own])[:_MOST_POINTS]]
    x, y, z = scene.points[own].T.astype(np.float64)
    marker = {"size": 2, "color": _shades(scene)[0][own], "colorscale": COLOUR_MAP}
    marker |= {"cmin": 0, "cmax": 1.15 * _SHADES}
    # They would hide the surface that is drawn through them.
    shown = {"showlegend": True, "visible": "legendonly" if scene.tagger == SIGNAL else True}
    return go.Scatter3d(x=x, y=y, z=z, mode="markers", marker=marker, name="tagged cells", **shown)


def _crest(scene: Scene) -> list[Any]:
    """Only the tagger `signal` marks a boundary and nothing else."""
    if scene.tagger != SIGNAL or not scene.is_marked.any():
        return []
    corners, triangles = crest(scene.points, scene.score, scene.is_marked, scene.view, scene.units)
    mesh = dict(zip("xyzijk", [*corners.T, *triangles.T.astype(np.int32)], strict=True))
    look = {"color": BLUE, "opacity": 0.6, "hoverinfo": "skip", "showlegend": True}
    return [go.Mesh3d(**mesh, name="tagged boundary", **look)]


def _plane(scene: Scene, level: float) -> Any:
    inset = scene.view.spans[:2] / 200  # A line on the very edge may be clipped.
    (left, bottom), (right, top) = scene.view.lower[:2] + inset, scene.view.upper[:2] - inset
    corners = {"x": [left, right, right, left, left], "y": [bottom, bottom, top, top, bottom]}
    look = {"mode": "lines", "line": {"color": "black", "width": 3}, "hoverinfo": "skip"}
    return go.Scatter3d(**corners, z=[level] * 5, name="slice", **look)


def _boundary(scene: Scene) -> list[Any]:
    """Its upper and its lower sheet."""
    if scene.boundary is None:
        return []
    look = {"colorscale": [[0, RED], [1, RED]], "showscale": False, "opacity": 0.25}
    look |= {"name": "fitted boundary", "legendgroup": "boundary", "hoverinfo": "skip"}
    sheets = []
    for side, sheet in enumerate(scene.boundary.sheets(_MESH)):
        x, y, z = np.moveaxis(sheet, -1, 0)
        sheets.append(go.Surface(x=x, y=y, z=z, showlegend=not side, **look))
    return sheets


def _outline(scene: Scene, level: float) -> list[Any]:
    if scene.boundary is None or not len(curve := scene.boundary.outline(level)):
        return []
    line = {"color": RED, "dash": "dash", "width": 2}
    return [go.Scatter(x=curve[:, 0], y=curve[:, 1], mode="lines", line=line, showlegend=False)]

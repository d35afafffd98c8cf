"""The cells of the study's figures, which share a path if they share a colour."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from voroedge.paper.figures.polygons import draw_polygons


def test_each_cell_keeps_its_corners_and_its_colour(rng):
    outlines = [rng.random((size, 2)) for size in rng.integers(3, 9, 40)]
    colours = rng.choice(["#ff0000", "#00ff00", "#123456"], len(outlines))
    cells = pd.DataFrame([(*one.T,) for one in outlines], columns=["u", "v"])
    ax = Figure().subplots()
    draw_polygons(ax, cells, colours)
    draw_polygons(ax, cells[:0], colours[:0])

    (drawn,) = ax.collections
    found = [
        (to_hex(colour), polygon[:-1].tolist())
        for path, colour in zip(drawn.get_paths(), drawn.get_facecolors(), strict=True)
        for polygon in np.split(path.vertices, np.flatnonzero(path.codes == path.MOVETO)[1:])
    ]
    assert sorted(found) == sorted(zip(colours, (one.tolist() for one in outlines), strict=True))

"""What the fit's picture shows: the cells' scores, and the result."""

from pathlib import Path

import pandas as pd

from voroedge.core.files import FileName
from voroedge.inference.samples import Samples
from voroedge.plots.fitted_boundary import fitted_boundary
from voroedge.plots.saving import save_figure
from voroedge.tagging.multiscale.scores import multiscale_scores
from voroedge.voronoi.cells import tessellate


def save_picture(
    path: FileName, samples: Samples, masses: list[float] | None, message: str
) -> None:
    box = samples.box
    corner = box.lower / box.spans
    cells = tessellate(corner + samples.points, (corner, corner + 1))
    found = pd.DataFrame({"score": multiscale_scores(cells, cells.features()), "tagged": False})
    lines = message.replace("+-", "±").replace("<=", "≤").split("; but ")
    shown = box.from_unit_cube(samples.points), box, samples.data.axes.is_folded, masses
    title = "\nbut ".join(lines)
    save_figure(lambda: fitted_boundary(cells, found, *shown, title), Path(path))

"""What the fit's picture shows: the cells' scores, and the result."""

from pathlib import Path

import pandas as pd

from voroedge.core.files import FileName
from voroedge.geometry.cells import tessellate
from voroedge.inference.inputs import Inputs
from voroedge.multiscale.scoring import multiscale_scores
from voroedge.plots.fitted import fitted_boundary
from voroedge.plots.saving import save_figure


def save_picture(
    path: FileName, inputs: Inputs, is_folded: bool, masses: list[float] | None, message: str
) -> None:
    box, spans = inputs.box, inputs.box.upper - inputs.box.lower
    corner = box.lower / spans
    cells = tessellate(corner + inputs.points, (corner, corner + 1))
    found = pd.DataFrame({"score": multiscale_scores(cells, cells.features()), "tagged": False})
    lines = message.replace("+-", "±").replace("<=", "≤").split("; but ")
    shown = box.lower + inputs.points * spans, box, is_folded, masses
    title = "\nbut ".join(lines)
    save_figure(lambda: fitted_boundary(cells, found, *shown, title), Path(path))

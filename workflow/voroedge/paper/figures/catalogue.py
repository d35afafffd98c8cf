"""Which function draws which figure, and saving it."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from voroedge.paper.figures import cascades, curves, rankings, samosa, schematics, toys
from voroedge.plots import style
from voroedge.plots.saving import save_figure

FIGURES: dict[str, Callable[..., Figure]] = {
    "fig01": schematics.topology,
    "fig02": toys.edge_cells,
    "fig03": toys.variable_maps,
    "fig04": toys.variable_histograms,
    "fig05": toys.edge_cells_and_rsd,
    "fig06": toys.variable_maps,
    "fig07": toys.variable_histograms,
    "fig08": samosa.phase_space,
    "fig09": samosa.q_distribution,
    "fig10": toys.variable_maps,
    "fig11": toys.variable_histograms,
    "fig12": curves.variables_and_binnings,
    "fig13": rankings.signal_to_background,
    "fig14": partial(cascades.susy_slices, "rsd"),
    "fig15": partial(cascades.susy_slices, "relative_volume"),
    "fig16": rankings.ranks,
    "fig17": curves.own_and_averaged,
    "fig18": cascades.tagged_by_own,
    "fig19": cascades.tagged_by_average,
    "fig20": cascades.folding,
    "fig21": cascades.ttbar_slices,
    "fig22": schematics.roc_construction,
    "fig23": schematics.gini_areas,
}


def draw(
    name: str, settings: style.Settings, tables: Mapping[str, Any], pdf: str | Path, png: str | Path
) -> None:
    """`tables` are the figure's inputs, under the names that the Snakefile lists for it."""
    save_figure(partial(FIGURES[name], settings, **tables), png, pdf)

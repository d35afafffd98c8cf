"""What draws each figure, from its scenario's settings and the tables that the rules list."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from voroedge.paper.figures import cascades, curves, rankings, samosa, schematics, toys

FIGURES: dict[str, Callable[..., Figure]] = {
    "fig01": schematics.topology,
    "fig02": partial(toys.cell_maps, ("is_edge",)),
    "fig03": partial(toys.cell_maps, toys.VARIABLES),
    "fig04": toys.variable_histograms,
    "fig05": partial(toys.cell_maps, ("is_edge", "rsd")),
    "fig06": partial(toys.cell_maps, toys.VARIABLES),
    "fig07": toys.variable_histograms,
    "fig08": samosa.phase_space,
    "fig09": samosa.q_distribution,
    "fig10": partial(toys.cell_maps, toys.VARIABLES),
    "fig11": toys.variable_histograms,
    "fig12": curves.variables_and_binnings,
    "fig13": rankings.signal_to_background,
    "fig14": partial(cascades.susy_slices, "rsd"),
    "fig15": partial(cascades.susy_slices, "relative_volume"),
    "fig16": rankings.ranks,
    "fig17": curves.own_and_averaged,
    "fig18": partial(cascades.tagged_slices, "sample's own"),
    "fig19": partial(cascades.tagged_slices, "averaged"),
    "fig20": cascades.folding,
    "fig21": cascades.ttbar_slices,
    "fig22": schematics.roc_construction,
    "fig23": schematics.gini_areas,
}

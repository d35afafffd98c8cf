"""From a tessellation to its descriptors and scores, row for row."""

import pandas as pd

from voroedge.core.array_types import Floats, Singles
from voroedge.tagging.multiscale.descriptors import describe
from voroedge.tagging.multiscale.graph import Graph
from voroedge.tagging.multiscale.network import Network, shipped_network
from voroedge.voronoi.cells import Cells


def descriptors_of(cells: Cells, features: pd.DataFrame) -> Singles:
    """For each of the diagram's cells, which `cell_of_row` leads to."""
    diagram = cells._diagram
    return describe(Graph.of(diagram), diagram.cell_of_row, features, cells._dimension)


def multiscale_scores(
    cells: Cells, features: pd.DataFrame, network: Network | None = None
) -> Floats:
    network = network or shipped_network(cells._dimension)
    return network.scores(descriptors_of(cells, features))[cells._diagram.cell_of_row]

"""The test statistic: how many cells are tagged, and how well they hang together."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from voroedge.core.array_types import Floats, Ints
from voroedge.tagging.multiscale.network import shipped_network
from voroedge.tagging.multiscale.scores import multiscale_scores
from voroedge.voronoi.cells import tessellate


@dataclass(frozen=True)
class Clusters:
    """The groups of tagged cells that touch. masses: the sums of their scores over the threshold.

    Cells on a wall are left out: squared masses have ridges near zero that are no boundary.
    """

    sizes: Ints
    masses: Floats

    @classmethod
    def of(cls, points: Floats) -> "Clusters":
        """Of distinct points in the unit box."""
        dimension = points.shape[1]
        cells = tessellate(points, (np.zeros(dimension), np.ones(dimension)))
        diagram = cells._diagram
        excess, threshold = np.zeros(len(diagram.points)), shipped_network(dimension).threshold
        excess[diagram.cell_of_row] = multiscale_scores(cells, cells.features()) - threshold
        tagged = (excess > 0) & ~diagram.on_wall
        near = np.flatnonzero(tagged[diagram.pairs[:, 0]])
        pairs = diagram.pairs[near[tagged[diagram.pairs[near, 1]] & diagram.solid[near]]]
        links = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(len(tagged),) * 2)
        labels = connected_components(links, directed=False)[1]
        _, cluster, sizes = np.unique(labels[tagged], return_inverse=True, return_counts=True)
        return cls(sizes, np.bincount(cluster, excess[tagged]).astype(np.float64))

    @property
    def statistic(self) -> float:
        """It grows with the number of tagged cells if they join, and with its root if not."""
        return float(np.linalg.norm(self.masses))

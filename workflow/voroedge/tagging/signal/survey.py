"""All that the network is told of a place: the excess round it, and the data's own cells."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import chi2

from voroedge.core.array_types import Floats, Singles
from voroedge.core.process import without_warnings
from voroedge.core.seeds import stream
from voroedge.tagging.multiscale.scores import descriptors_of
from voroedge.tagging.signal.density import Density
from voroedge.tagging.signal.descriptors import Describer
from voroedge.tagging.signal.excess import Excess
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells, tessellate
from voroedge.voronoi.regions import region_of

MOST_CELLS = 12_000
"""A larger sample is thinned, since a blurred edge would lie beyond the rings of its cells."""

_LEAST_CELLS = 30
_USUAL_WEIGHT = 0.9  # A quantile. A lighter row is kept less often, so that the cells show density.
_MOST_ZOOM = 3


def units_of(box: Box, frame: Box) -> Floats:
    """Each axis is measured by the excess's own extent, unless that is a speck of the box."""
    return np.clip(frame.spans, box.spans / _MOST_ZOOM, box.spans)


@dataclass(frozen=True)
class Survey:
    """sites: (k, d), the points of `cells`, in the density's coordinates.

    of_cells: (descriptors, k), of their rings of neighbours and of their size.
    """

    density: Density
    describer: Describer
    sites: Floats
    cells: Cells
    of_cells: Singles

    @classmethod
    def of(cls, excess: Excess, rows: Floats, weights: Floats, box: Box, units: Floats) -> "Survey":
        """rows, weights: of the data in the box."""
        density, half = Density.of(excess, box, units), box.spans / units / 2
        sites = np.clip(density.placed(_thinned(rows, weights)), -half, half)
        if len(sites) < _LEAST_CELLS:
            sites = np.vstack([sites, density.centres[:_LEAST_CELLS]])
        with without_warnings():  # Of thin cells.
            cells = tessellate(sites, (-half, half))
        rings = descriptors_of(cells, cells.features())[:, cells._diagram.cell_of_row]
        sizes = np.log(cells.volumes), np.full(len(sites), np.log(len(sites)))
        of_cells = np.vstack([rings, sizes], dtype=np.float32)
        return cls(density, Describer.of(density), sites, cells, of_cells)

    def at(self, places: Floats) -> tuple[Singles, Floats]:
        """The descriptors, and the p-value for an excess that is flat there, or absent."""
        found = self.density.around(places)
        of_cells = self.of_cells[:, region_of(places, self.sites)]
        slopes = [one.chi2 for one in found[1:]]  # The widest would reach across half the box.
        p_values = np.minimum(len(slopes) * chi2.sf(np.max(slopes, axis=0), places.shape[1]), 1)
        return np.vstack([self.describer.describe(places, found), of_cells]), p_values


def _thinned(rows: Floats, weights: Floats) -> Floats:
    """Distinct, and the same for any order of the rows."""
    rows, place = np.unique(rows, axis=0, return_inverse=True)
    sizes = np.abs(np.bincount(place, weights))
    chances = np.minimum(sizes / (np.quantile(sizes, _USUAL_WEIGHT) + 1e-300), 1)
    chances *= MOST_CELLS / max(chances.sum(), MOST_CELLS)
    return np.asarray(rows[stream(0, "thinning").random(len(rows)) < chances])

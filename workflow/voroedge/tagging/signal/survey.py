"""All that the network is told of a place: the excess round it, and the data's own cells."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.stats import chi2

from voroedge.core.array_types import Floats, Singles
from voroedge.core.process import without_warnings
from voroedge.core.seeds import stream
from voroedge.tagging.multiscale.descriptors import descriptors_of
from voroedge.tagging.signal.density import Density, Local
from voroedge.tagging.signal.excess import Excess
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells, tessellate
from voroedge.voronoi.regions import region_of

MOST_CELLS = 12_000
"""A larger sample is thinned, since a blurred edge would lie beyond the rings of its cells."""

_LEAST_CELLS = 30
_USUAL_WEIGHT = 0.9  # A quantile. A lighter row is kept less often, so that the cells show density.
_MOST_ZOOM = 3

_EVERY = 8  # Of the coarse cells, those that stand for the whole.
_SOFTENING = 0.3


@dataclass(frozen=True)
class Describer:
    """centre, spread: of the whole excess. levels: for each radius, its densities in rising order,
    and the share of it that lies at a lower one."""

    size: float
    centre: Floats
    spread: Floats
    levels: list[tuple[Floats, Floats]]

    @classmethod
    def of(cls, density: Density) -> "Describer":
        places, volumes = density.centres[::_EVERY], density.volumes[::_EVERY]
        found, levels = density.around(places), []
        masses = [np.maximum(one.density - one.error, 0) * volumes + 1e-9 for one in found]
        for one, mass in zip(found, masses, strict=True):
            order = np.argsort(one.density)
            levels.append((one.density[order], np.cumsum(mass[order]) / mass.sum()))
        centre = np.average(places, axis=0, weights=masses[1])
        spread = np.cov(places.T, aweights=masses[1], ddof=0) + 1e-3 * np.eye(len(centre))
        return cls(density.size, centre, spread, levels)

    def describe(self, places: Floats, found: list[Local]) -> Singles:
        """(descriptors, places)"""
        outward = np.linalg.solve(self.spread, (places - self.centre).T).T
        rows = [np.sqrt(np.vecdot(outward, places - self.centre)), _length(places - self.centre)]
        outward, ways = _unit(outward), [_unit(one.slope) for one in found]
        for one, way, level in zip(found, ways, self.levels, strict=True):
            scale = np.abs(one.density) + one.error
            bend = one.curvature / scale[:, None, None]
            rows += [
                *(self._soft(x) for x in (one.density, _length(one.slope), one.background)),
                np.log(one.error / self.size),
                np.arcsinh(one.density / one.error),
                np.arcsinh(np.sqrt(one.chi2)),
                np.interp(one.density, *level),
                np.arcsinh(_length(one.slope) / scale),
                np.vecdot(way, outward),
                np.arcsinh(np.vecdot(one.slope, ways[1]) / scale),
                _length(one.offset),
                np.vecdot(one.offset, way),
                np.vecdot(one.offset, outward),
                np.arcsinh(np.trace(bend, axis1=1, axis2=2)),
                np.arcsinh(np.linalg.norm(bend, axis=(1, 2))),
                *(np.arcsinh(np.einsum("ni,nij,nj->n", x, bend, x)) for x in (way, outward)),
            ]
        for wide, narrow in pairwise(found):
            rise = narrow.density - wide.density
            rows += [np.arcsinh(rise / (np.abs(wide.density) + narrow.error))]
            rows += [np.vecdot(_unit(wide.slope), _unit(narrow.slope))]
        return np.array(rows, np.float32)

    def _soft(self, density: Floats) -> Floats:
        return np.asarray(np.arcsinh(density / (_SOFTENING * self.size)))


def _length(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors)))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / (_length(vectors)[:, None] + 1e-30))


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

"""What the network sees of a place. No descriptor changes when the axes are swapped or mirrored."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from voroedge.core.array_types import Floats, Singles
from voroedge.tagging.signal.density import Density, Local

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

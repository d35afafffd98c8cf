"""What a picture of cells shows, as slices or as a page: scores, and any fitted boundary."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.kinematics.cascade import Cascade, fold
from voroedge.kinematics.phase_space import outline_at_far
from voroedge.kinematics.topologies.base import Topology
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells

_MARGIN = 1.3


@dataclass(frozen=True)
class Boundary:
    """Only a two-body cascade has a near lepton, so any other must be folded."""

    topology: Topology
    coordinates: Floats
    is_folded: bool

    @property
    def ends(self) -> Floats:
        """Along each axis."""
        near, ll, far = self.topology.endpoints(self.coordinates)
        return np.array([min(near, far), max(near, far), ll] if self.is_folded else [near, ll, far])

    @property
    def corner(self) -> Floats:
        """Of a box that holds it with some room."""
        return _MARGIN * self.ends

    def outline(self, level: float) -> Floats:
        """(k, 3), on the slice at that value of the last axis."""
        if not 0 < level < self.ends[2]:
            return np.empty((0, 3))
        if self.is_folded:
            return self.topology.outlines(self.coordinates, level)
        return outline_at_far(Cascade(*self.topology.masses(self.coordinates)), level)

    def sheets(self, mesh: int) -> Floats:
        """(2, mesh, mesh, 3)"""
        shares = np.sin(np.linspace(0, np.pi / 2, mesh)) ** 2
        sheets = self.topology.sheets(self.coordinates, shares)
        return fold(sheets.reshape(-1, 3)).reshape(sheets.shape) if self.is_folded else sheets


@dataclass(frozen=True, kw_only=True)
class Scene:
    """points: (n, 2) or (n, 3), whose `cells` are those of `points / units`. view: what is shown.

    score, is_marked: (n,). The marked cells are those drawn in space. levels: of the slices.
    """

    title: str
    text: str
    points: Floats
    cells: Cells
    names: list[str]
    view: Box
    units: Floats
    score: Floats
    is_marked: Bools
    tagger: str
    boundary: Boundary | None = None
    levels: list[float] | None = None


def without_tails(points: Floats, box: Box) -> Box:
    """The box, less any long tail that would squeeze most points into a corner."""
    low, middle, high = np.quantile(points, [0.1, 0.5, 0.9], axis=0)
    # The nearer decile measures the bulk, however long the other side's tail is.
    spread = np.minimum(middle - low, high - middle).max() or np.inf
    lower = np.where(middle - box.lower > 5 * spread, middle - 2 * spread, box.lower)
    return Box(lower, np.where(box.upper - middle > 5 * spread, middle + 2 * spread, box.upper))

"""A fitted boundary in the axes of a picture."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import Cascade, fold
from voroedge.kinematics.phase_space import outline_at_far
from voroedge.kinematics.topologies.base import Topology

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

"""The cascade of two-body decays, through a slepton X3 on its mass shell.

`jet_edge` and `asymmetry` are ln of the sum, and of far over near, of the two endpoints of m2_jl.
`mass_ratio` is (m3 / m2)^2.
"""

from collections.abc import Sequence
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import Cascade, fold, phase_space_points
from voroedge.kinematics.phase_space import outline_at_ll
from voroedge.kinematics.topologies.base import MASSES, Topology


class TwoBody(Topology):
    name, mass_names = "two_body", MASSES
    # Phase space is flat in b, and only the cuts on the leptons bend it.
    dilepton_shape = MappingProxyType({"centre": (0, 0), "width": (0.5, 0.25)})

    def coordinates(self, masses: Sequence[float]) -> Floats:
        near, ll, far = Cascade(*masses).endpoints
        ratio = (masses[2] / masses[1]) ** 2
        return np.array([np.log(ll) / 2, np.log(near + far), np.log(far / near), ratio])

    def endpoints(self, coordinates: Floats) -> Floats:
        edge, jet_edge, asymmetry, _ = coordinates
        near = np.exp(jet_edge) / (1 + np.exp(asymmetry))
        return np.array([near, np.exp(2 * edge), near * np.exp(asymmetry)])

    def squared_masses(self, coordinates: ArrayLike) -> Floats:
        edge, jet_edge, asymmetry, ratio = np.moveaxis(np.asarray(coordinates), -1, 0)
        near = np.exp(jet_edge) / (1 + np.exp(asymmetry))
        last_gap = (1 - ratio) * np.exp(asymmetry)
        second = np.exp(2 * edge) / ((1 - ratio) * last_gap)
        third = second * ratio
        squares = second + near / (1 - ratio), second, third, third * (1 - last_gap)
        return np.stack(squares, axis=-1)

    def dilepton_density(self, b: Floats, edge: float, shape: Floats) -> Floats:
        return np.asarray(np.exp(shape[0] * (b - 0.5) + shape[1] * (2 * b - 1) ** 2))

    def sheets(self, coordinates: Floats, shares: Floats) -> Floats:
        uniforms = np.stack(np.meshgrid([0, 1], shares, shares, indexing="ij")[::-1], axis=-1)
        ends, ratio = self.endpoints(coordinates), np.sqrt(coordinates[3])
        return phase_space_points(uniforms.reshape(-1, 3), ends, ratio).reshape(uniforms.shape)

    def outlines(self, coordinates: Floats, ll: float) -> Floats:
        return fold(outline_at_ll(Cascade(*self.masses(coordinates)), ll))

    def unphysical_by(self, coordinates: Floats) -> tuple[Floats, int]:
        return np.maximum(coordinates[..., 2] + np.log1p(-coordinates[..., 3]), 0), 2


TWO_BODY = TwoBody()

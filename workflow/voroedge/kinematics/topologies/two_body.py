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
from voroedge.kinematics.topologies.base import MASS_RATIOS, MASSES, Nodes, Topology, staggered

# With fewer rays the sum has ripples, which a fit takes for information on the masses.
_RAYS = 64
_RAY_STEP = 6 / _RAYS
_RAY_PLACES = (_RAY_STEP * (np.arange(_RAYS) - (_RAYS - 1) / 2)).astype(np.float32)


class TwoBody(Topology):
    name, mass_names = "two_body", MASSES
    ranges = MappingProxyType({"asymmetry": (-3.5, 3.5), "mass_ratio": MASS_RATIOS})
    starts = MappingProxyType(
        {
            "asymmetry": (-1.5, -1, -0.6, -0.25, 0.1, 0.45, 0.8, 1.2, 1.7, 2.3),
            "mass_ratio": (0.12, 0.3, 0.48, 0.64, 0.78, 0.9),
        }
    )
    soft_direction = 0, 0, -1.2, 1
    # Phase space is flat in b, and only the cuts on the leptons bend it.
    dilepton_shape = MappingProxyType({"centre": (0, 0), "width": (0.5, 0.25)})
    term_widths = (0.05,) * 6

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

    def nodes(self, coordinates: Floats, b: Floats, on_a_ray: int) -> Nodes:
        """Let a and c be m2_jl_near and m2_jl_far over their endpoints, and r = m3 / m2.

        A ray c = kappa a is allowed between 1/a = 1 + (sqrt(kappa) -+ r sqrt(1 - b))^2 / b. Along
        it the density is an arcsine law, which is even in an angle, so a few nodes sum it well.
        """
        asymmetry, ratio = map(float, coordinates[2:])
        b = b[..., None].astype(np.float32)
        # The rays follow the region, which is narrow at small b.
        middle = ratio * (1 - b) + b
        width = 0.8 * np.sqrt(b / middle)
        log_kappa = np.log(middle) + width * np.sinh(_RAY_PLACES)
        spacing = width * np.cosh(_RAY_PLACES) * _RAY_STEP
        b, kappa = b[..., None], np.exp(log_kappa)[..., None]
        offset = np.sqrt(ratio * (1 - b))
        first, last = (1 / (1 + (np.sqrt(kappa) + sign * offset) ** 2 / b) for sign in (1, -1))
        turn = np.cos(2 * np.pi * staggered(log_kappa.shape[1:], on_a_ray))
        a = (first + last) / 2 + (last - first) / 2 * turn
        weight = a * (kappa * spacing[..., None] * np.sqrt(first * last) / b)

        near, ll, far = self.endpoints(coordinates).tolist()
        _, second, third = (-np.diff(self.squared_masses(coordinates))).tolist()
        with_quark = np.array([a * near, a * (kappa * far)])
        with_parent = np.array([with_quark[0] + second, with_quark[1] + (third + b * ll)])
        a, b, c = 2 * a - 1, 2 * b - 1, 2 * kappa * a - 1
        terms = np.array([a, c, a * a, c * c, a * b, c * b])
        return Nodes(log_kappa + asymmetry, spacing, weight, with_quark, with_parent, terms)

    def sheets(self, coordinates: Floats, shares: Floats) -> Floats:
        uniforms = np.stack(np.meshgrid([0, 1], shares, shares, indexing="ij")[::-1], axis=-1)
        ends, ratio = self.endpoints(coordinates), np.sqrt(coordinates[3])
        return phase_space_points(uniforms.reshape(-1, 3), ends, ratio).reshape(uniforms.shape)

    def outlines(self, coordinates: Floats, ll: float) -> Floats:
        return fold(outline_at_ll(Cascade(*self.masses(coordinates)), ll))

    def unphysical_by(self, coordinates: Floats) -> tuple[Floats, int]:
        return np.maximum(coordinates[..., 2] + np.log1p(-coordinates[..., 3]), 0), 2

    def rivals(self, coordinates: Floats) -> list[Floats]:
        """The mirror image, since the data cannot tell the near lepton from the far one."""
        return [coordinates * [1, 1, -1, 1]]


TWO_BODY = TwoBody()

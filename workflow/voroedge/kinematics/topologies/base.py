"""What a fit has to know of a decay X1 -> quark X2, X2 -> two leptons and X4.

Its coordinates are what the boundary shows; the masses follow, but are far more correlated:

- `edge`, ln of the endpoint of m_ll in GeV;
- `jet_edge`, ln of a scale of the jet's two squared masses with the leptons, in GeV^2;
- any of the topology's own;
- `mass_ratio`, which goes to 1 as all the masses go to infinity, and so sets their scale.

Throughout, b is m_ll^2 over its endpoint.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.derivatives import linearised

MASSES = ("m1", "m2", "m3", "m4")
QUANTITIES = (*MASSES, "m1_minus_m2", "m2_minus_m4", "m_ll_max")
MASS_RATIOS = 0.002, 0.995
"""At the upper end the masses are some 200 times the dilepton edge."""

_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Nodes:
    """A quadrature of the phase space at given values of b, in single precision.

    Its axes are those of b, then the ray, then the node on it. Along a ray the jet's two squared
    masses keep their ratio, so that a wrong jet energy leaves a decay on its ray.

    log_ratio, spacing: of the rays, in ln of that ratio. weight: of phase space, in any unit.
    with_quark, with_parent: (2, ...), twice each lepton's product with the quark and with X1.
    terms: (k, ...), smooth functions within +-1, for what phase space leaves out.
    """

    log_ratio: Floats
    spacing: Floats
    weight: Floats
    with_quark: Floats
    with_parent: Floats
    terms: Floats


class Topology(ABC):
    """mass_names: those of MASSES that it has. ranges: of the coordinates after the two edges.

    starts: for each of those, the values of a grid on which to look for maxima.
    soft_direction: of the coordinates, along which the data hold them least.
    dilepton_shape: the centres, widths and any limits of the parameters of `dilepton_density`.
    term_widths: of the coefficients of `Nodes.terms`.
    """

    name: str
    mass_names: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]]
    starts: Mapping[str, Sequence[float]]
    soft_direction: tuple[float, ...]
    dilepton_shape: Mapping[str, Sequence[float]]
    term_widths: tuple[float, ...]

    @property
    def coordinate_names(self) -> list[str]:
        return ["edge", "jet_edge", *self.ranges]

    @abstractmethod
    def coordinates(self, masses: Sequence[float]) -> Floats:
        """From the masses of `mass_names`."""

    @abstractmethod
    def squared_masses(self, coordinates: ArrayLike) -> Floats:
        """(..., 4), with NaN for one that it lacks. The last may be negative."""

    @abstractmethod
    def dilepton_density(self, b: Floats, edge: float, shape: Floats) -> Floats:
        """In b from 0 to 1, in any unit."""

    @abstractmethod
    def nodes(self, coordinates: Floats, b: Floats, on_a_ray: int) -> Nodes: ...

    @abstractmethod
    def endpoints(self, coordinates: Floats) -> Floats:
        """Of m2_jl_near, m2_ll and m2_jl_far."""

    @abstractmethod
    def sheets(self, coordinates: Floats, shares: Floats) -> Floats:
        """(2, n, n, 3): the boundary's two halves in those axes, on a mesh of n shares."""

    @abstractmethod
    def outlines(self, coordinates: Floats, ll: float) -> Floats:
        """The boundary at one m_ll^2, as folded points (k, 3); none beyond the endpoint."""

    def unphysical_by(self, coordinates: Floats) -> tuple[Floats, int]:
        """How far a coordinate is too large for any real masses, and which one."""
        return np.zeros(coordinates.shape[:-1]), 0

    def rivals(self, coordinates: Floats) -> list[Floats]:
        """Other coordinates that give nearly the same events."""
        return []

    def masses(self, coordinates: ArrayLike) -> Floats:
        return np.asarray(np.sqrt(np.maximum(self.squared_masses(coordinates), 0)))

    def quantities(self, coordinates: Floats) -> Floats:
        """(..., 7), in the order of QUANTITIES."""
        m1, m2, m3, m4 = np.moveaxis(self.masses(coordinates), -1, 0)
        return np.stack([m1, m2, m3, m4, m1 - m2, m2 - m4, np.exp(coordinates[..., 0])], axis=-1)

    def mass_covariance(self, coordinates: Floats, covariance: Floats) -> Floats:
        slopes = linearised(self.squared_masses, coordinates, central=True, vectorised=True)[1]
        of_squares, masses = slopes.T @ covariance @ slopes, self.masses(coordinates)
        # d(m^2)/dm, taken over one error, so that it stays finite for a massless particle.
        rates = masses + np.sqrt(masses**2 + np.sqrt(np.diag(of_squares)))
        return np.asarray(of_squares / np.outer(rates, rates))


def staggered(rays: tuple[int, ...], on_a_ray: int) -> Floats:
    """Even steps from 0 to 1, shifted from ray to ray so that neighbours fill each other's gaps."""
    shifts = (np.arange(np.prod(rays)).reshape(*rays, 1) * _GOLDEN) % 1
    return np.asarray((np.arange(on_a_ray) + shifts) / on_a_ray, np.float32)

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

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.derivatives import linearised

MASSES = ("m1", "m2", "m3", "m4")
QUANTITIES = (*MASSES, "m1_minus_m2", "m2_minus_m4", "m_ll_max")
MASS_RATIOS = 0.002, 0.995
"""At the upper end the masses are some 200 times the dilepton edge."""


class Coordinates(ABC):
    """Numbers that stand for a chain's masses. The last is a `mass_ratio`, which sets their scale.

    name: of its decay, as a result has it. mass_names: those of `quantity_names` that are its own.
    """

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def mass_names(self) -> tuple[str, ...]: ...

    @property
    def quantity_names(self) -> tuple[str, ...]:
        return QUANTITIES

    @abstractmethod
    def coordinates(self, masses: Sequence[float]) -> Floats:
        """From the masses of `mass_names`."""

    @abstractmethod
    def masses(self, coordinates: ArrayLike) -> Floats: ...

    @abstractmethod
    def quantities(self, coordinates: Floats) -> Floats:
        """(..., quantities), with NaN for a mass that it lacks."""

    def unphysical_by(self, coordinates: Floats) -> tuple[Floats, int]:
        """How far a coordinate lies beyond any real masses, and which one.

        A calibration's offset may take the mass ratio below 0.
        """
        return np.minimum(coordinates[..., -1] - MASS_RATIOS[0] / 2, 0), -1

    def mass_covariance(self, coordinates: Floats, covariance: Floats) -> Floats:
        slopes = linearised(self.squared_masses, coordinates, central=True, vectorised=True)[1]
        of_squares, masses = slopes.T @ covariance @ slopes, self.masses(coordinates)
        # d(m^2)/dm, taken over one error, so that it stays finite for a massless particle.
        rates = masses + np.sqrt(masses**2 + np.sqrt(np.diag(of_squares)))
        return np.asarray(of_squares / np.outer(rates, rates))

    def squared_masses(self, coordinates: ArrayLike) -> Floats:
        return self.masses(coordinates) ** 2


class Topology(Coordinates):
    """A decay whose boundary has formulas.

    dilepton_shape: the centres, widths and any limits of the parameters of `dilepton_density`.
    """

    dilepton_shape: Mapping[str, Sequence[float]]

    @abstractmethod
    def squared_masses(self, coordinates: ArrayLike) -> Floats:
        """(..., 4), with NaN for one that it lacks. The last may be negative."""

    @abstractmethod
    def dilepton_density(self, b: Floats, edge: float, shape: Floats) -> Floats:
        """In b from 0 to 1, in any unit."""

    @abstractmethod
    def endpoints(self, coordinates: Floats) -> Floats:
        """Of m2_jl_near, m2_ll and m2_jl_far."""

    @abstractmethod
    def sheets(self, coordinates: Floats, shares: Floats) -> Floats:
        """(2, n, n, 3): the boundary's two halves in those axes, on a mesh of n shares."""

    @abstractmethod
    def outlines(self, coordinates: Floats, ll: float) -> Floats:
        """The boundary at one m_ll^2, as folded points (k, 3); none beyond the endpoint."""

    def masses(self, coordinates: ArrayLike) -> Floats:
        return np.asarray(np.sqrt(np.maximum(self.squared_masses(coordinates), 0)))

    def quantities(self, coordinates: Floats) -> Floats:
        """(..., 7), in the order of QUANTITIES."""
        m1, m2, m3, m4 = np.moveaxis(self.masses(coordinates), -1, 0)
        return np.stack([m1, m2, m3, m4, m1 - m2, m2 - m4, np.exp(coordinates[..., 0])], axis=-1)

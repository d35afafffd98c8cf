"""The cascade as its boundary shows it. The masses follow, but are far more correlated."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import Cascade

RATIOS = 0.002, 0.995
"""The range of `ratio`. At its upper end the masses are some 200 times the dilepton edge."""


@dataclass(frozen=True)
class Shape:
    """ll: ln of the endpoint of m_ll in GeV.

    total, skew: ln of the sum, and of far over near, of the two endpoints of m2_jl in GeV^2.
    ratio: (m3 / m2)^2. It goes to 1 as all four masses go to infinity, so it sets their scale.
    """

    ll: float
    total: float
    skew: float
    ratio: float

    @classmethod
    def of(cls, cascade: Cascade) -> "Shape":
        near, ll, far = cascade.endpoints
        ratio = (cascade.m3 / cascade.m2) ** 2
        return cls(np.log(ll) / 2, np.log(near + far), np.log(far / near), ratio)

    @property
    def vector(self) -> Floats:
        return np.array([self.ll, self.total, self.skew, self.ratio])

    @property
    def ends(self) -> tuple[float, float]:
        """Of m2_jl_near and m2_jl_far."""
        near = np.exp(self.total) / (1 + np.exp(self.skew))
        return near, near * np.exp(self.skew)


def squared_masses(shapes: ArrayLike) -> Floats:
    """(..., 4) from vectors (..., 4). The last is negative for a shape that no cascade has."""
    ll, total, skew, ratio = np.moveaxis(np.asarray(shapes), -1, 0)
    near, last_gap = np.exp(total) / (1 + np.exp(skew)), (1 - ratio) * np.exp(skew)
    second = np.exp(2 * ll) / ((1 - ratio) * last_gap)
    third = second * ratio
    return np.stack([second + near / (1 - ratio), second, third, third * (1 - last_gap)], axis=-1)


def masses_of(shapes: ArrayLike) -> Floats:
    return np.asarray(np.sqrt(np.maximum(squared_masses(shapes), 0)))


def mass_covariance(shape: Floats, covariance: Floats) -> Floats:
    steps = 1e-6 * np.eye(4)
    slopes = (squared_masses(shape + steps) - squared_masses(shape - steps)) / 2e-6
    of_squares, masses = slopes.T @ covariance @ slopes, masses_of(shape)
    # d(m^2)/dm, taken over one error, so that it stays finite for a massless particle.
    rates = masses + np.sqrt(masses**2 + np.sqrt(np.diag(of_squares)))
    return np.asarray(of_squares / np.outer(rates, rates))

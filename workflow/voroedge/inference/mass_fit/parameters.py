"""The cascade as the fit sees it: log(E12), log(E23), log(E13) and logit(m3/m2).

The three endpoints scale the boundary and the ratio shapes it, so these are nearly independent,
which the masses are not.
"""

import numpy as np
from scipy.special import expit, logit

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import Cascade, phase_space_points


def shape_of(cascade: Cascade) -> Floats:
    return np.append(np.log(cascade.endpoints), logit(cascade.m3 / cascade.m2))


def squared_masses(shape: Floats) -> Floats:
    """Heaviest first. The last is negative for a shape that no cascade has."""
    (near, ll, far), ratio = np.exp(shape[:3]), expit(shape[3])
    first_gap = near / (1 - ratio**2)
    last_share = far / first_gap
    second = ll / last_share / (1 - ratio**2)
    third = second * ratio**2
    return np.array([second + first_gap, second, third, third * (1 - last_share)])


def masses_and_covariance(shape: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    squares, steps = squared_masses(shape), 1e-6 * np.eye(4)
    slopes = np.array([squared_masses(shape + h) - squared_masses(shape - h) for h in steps]) / 2e-6
    of_squares = slopes.T @ covariance @ slopes
    masses = np.sqrt(np.maximum(squares, 0))
    # d(m^2)/dm, taken over one error, so that it stays finite for a massless particle.
    rates = masses + np.sqrt(masses**2 + np.sqrt(np.diag(of_squares)))
    return masses, of_squares / np.outer(rates, rates)


def is_physical(shape: Floats, covariance: Floats) -> bool:
    """Whether m4^2 is positive, or within three errors of that."""
    error = np.sqrt(masses_and_covariance(shape, covariance)[1][3, 3])
    return bool(squared_masses(shape)[3] > -3 * error**2)


def points_at(shape: Floats, uniforms: Floats) -> Floats:
    """Phase space from uniform numbers (n, 3), also where `Cascade` would refuse the masses."""
    return phase_space_points(uniforms, np.exp(shape[:3]), expit(shape[3]))

"""The point fit's parameters: log(E12), log(E23), log(E13) and logit(m3/m2).

The three endpoints scale the boundary and the ratio shapes it, so these are nearly independent.
"""

import numpy as np
from scipy.special import expit

from voroedge.core.array_types import Floats
from voroedge.core.derivatives import linearised
from voroedge.kinematics.cascade import phase_space_points
from voroedge.kinematics.topologies.two_body import TWO_BODY


def as_shape(parameters: Floats) -> Floats:
    """The coordinates of the two-body topology."""
    near, ll, far, ratio = parameters
    return np.array([ll / 2, np.logaddexp(near, far), far - near, expit(ratio) ** 2])


def shape_and_covariance(parameters: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    shape, slopes = linearised(as_shape, parameters, central=True)
    return shape, slopes.T @ covariance @ slopes


def is_physical(parameters: Floats, covariance: Floats) -> bool:
    """Whether m4^2 is positive, or within three errors of that."""
    shape, covariance = shape_and_covariance(parameters, covariance)
    return bool(
        TWO_BODY.squared_masses(shape)[3] > -3 * TWO_BODY.mass_covariance(shape, covariance)[3, 3]
    )


def points_at(parameters: Floats, uniforms: Floats) -> Floats:
    """Phase space from uniform numbers (n, 3), also where `Cascade` would refuse the masses."""
    return phase_space_points(uniforms, np.exp(parameters[:3]), expit(parameters[3]))

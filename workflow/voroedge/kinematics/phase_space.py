"""How events are spread within the allowed region."""

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import Cascade

# Round an outline: out along one branch and back along the other, in finer steps at the turns.
_ANGLE = np.linspace(0, 2 * np.pi, 801)
_THERE_AND_BACK = (1 - np.cos(_ANGLE)) / 2
_BRANCH = np.where(np.pi > _ANGLE, 1.0, -1.0)


def q_density(q: Floats) -> Floats:
    """dP/dq, the same for every mass spectrum."""
    return np.asarray(np.arcsin(np.sqrt(1 - q)) / (2 * np.sqrt(q)))


def q_cumulative(q: Floats) -> Floats:
    """The share of events below q: the integral of `q_density`."""
    q = np.clip(q, 0, 1)
    return np.asarray(np.sqrt(q) * np.arccos(np.sqrt(q)) + 1 - np.sqrt(1 - q))


def _largest_xi12(cascade: Cascade, xi13: float) -> float:
    return min(1.0, (1 - xi13) / (1 - (cascade.m3 / cascade.m2) ** 2))


def _on_slice(cascade: Cascade, xi13: float, xi12: Floats, cosine: Floats) -> Floats:
    """The points whose xi_23 runs from one root of q to the other as `cosine` goes from -1 to 1."""
    r2 = (cascade.m3 / cascade.m2) ** 2
    norm = 1 - (1 - r2) * xi12
    u, v = (1 - xi12) * xi13, r2 * xi12 * (norm - xi13)
    xi23 = (u + v + 2 * np.sqrt(np.maximum(u * v, 0)) * cosine) / norm**2
    return np.column_stack([xi12, xi23, np.full(len(xi12), xi13)]) * cascade.endpoints


def sample_slice(cascade: Cascade, xi13: float, count: int, rng: np.random.Generator) -> Floats:
    """Phase space at one value of xi_13 in (0, 1): points in GeV^2, shape (count, 3).

    With xi_12 fixed, q is a parabola in xi_23, so the density 1/sqrt(q) is an arcsine law between
    its roots. Its integral goes as 1/(1 - (1 - r^2) xi_12). Both laws are inverted exactly.
    """
    slope = 1 - (cascade.m3 / cascade.m2) ** 2
    xi12 = (1 - (1 - slope * _largest_xi12(cascade, xi13)) ** rng.random(count)) / slope
    return _on_slice(cascade, xi13, xi12, np.cos(np.pi * rng.random(count)))


def boundary_far(cascade: Cascade, near: Floats, ll: Floats) -> tuple[Floats, Floats]:
    """The smallest and largest m13^2 that go with the given m12^2 and m23^2."""
    a, b = near / cascade.endpoints[0], ll / cascade.endpoints[1]
    u, v = np.sqrt(b * (1 - a)), cascade.m3 / cascade.m2 * np.sqrt(a * (1 - b))
    return cascade.endpoints[2] * (u - v) ** 2, cascade.endpoints[2] * (u + v) ** 2


def outline_at_far(cascade: Cascade, far: float) -> Floats:
    """The closed boundary at one m13^2, as points (k, 3); none beyond the endpoint."""
    xi13 = far / cascade.endpoints[2]
    if not 0 < xi13 < 1:
        return np.empty((0, 3))
    return _on_slice(cascade, xi13, _largest_xi12(cascade, xi13) * _THERE_AND_BACK, _BRANCH)


def outline_at_ll(cascade: Cascade, ll: float) -> Floats:
    """The closed boundary at one m23^2, as points (k, 3); none beyond the endpoint."""
    if not 0 < ll < cascade.endpoints[1]:
        return np.empty((0, 3))
    near, level = cascade.endpoints[0] * _THERE_AND_BACK, np.full(len(_BRANCH), float(ll))
    low, high = boundary_far(cascade, near, level)
    return np.column_stack([near, level, np.where(_BRANCH > 0, high, low)])

"""How events are spread within the allowed region."""

import numpy as np

from voroedge.arrays import Floats
from voroedge.physics.cascade import Cascade


def q_density(q: Floats) -> Floats:
    """dP/dq, the same for every mass spectrum."""
    return np.asarray(np.arcsin(np.sqrt(1 - q)) / (2 * np.sqrt(q)))


def q_cumulative(q: Floats) -> Floats:
    """The share of events below q: the integral of `q_density`."""
    q = np.clip(q, 0, 1)
    return np.asarray(np.sqrt(q) * np.arccos(np.sqrt(q)) + 1 - np.sqrt(1 - q))


def sample_slice(cascade: Cascade, xi13: float, count: int, rng: np.random.Generator) -> Floats:
    """Phase space at one value of xi_13 in (0, 1): points in GeV^2, shape (count, 3).

    With xi_12 fixed, q = scale * (b - b_low) * (b_high - b) in b = xi_23. The density 1/sqrt(q)
    is therefore an arcsine law in b, and its integral over b goes as 1/(1 - (1 - r^2) xi_12),
    up to the xi_12 at which the two roots meet. Both are inverted exactly.
    """
    r2 = (cascade.m3 / cascade.m2) ** 2
    largest = min(1.0, (1 - xi13) / (1 - r2))
    norm = (1 - (1 - r2) * largest) ** rng.random(count)
    a = (1 - norm) / (1 - r2)
    u, v = (1 - a) * xi13, r2 * a * np.maximum(norm - xi13, 0)
    b = (u + v + 2 * np.sqrt(u * v) * np.cos(np.pi * rng.random(count))) / norm**2
    return np.column_stack([a, b, np.full(count, xi13)]) * cascade.endpoints


def boundary_far(cascade: Cascade, near: Floats, ll: Floats) -> tuple[Floats, Floats]:
    """The smallest and largest m13^2 that go with the given m12^2 and m23^2."""
    a, b = near / cascade.endpoints[0], ll / cascade.endpoints[1]
    u, v = np.sqrt(b * (1 - a)), cascade.m3 / cascade.m2 * np.sqrt(a * (1 - b))
    return cascade.endpoints[2] * (u - v) ** 2, cascade.endpoints[2] * (u + v) ** 2


def outline_at_ll(cascade: Cascade, ll: float, steps: int = 400) -> Floats:
    """The closed boundary at one m23^2, as points (k, 3); none beyond the endpoint."""
    if not 0 < ll < cascade.endpoints[1]:
        return np.empty((0, 3))
    near = cascade.endpoints[0] * np.sin(np.linspace(0, np.pi / 2, steps)) ** 2
    level = np.full(steps, float(ll))
    low, high = boundary_far(cascade, near, level)
    return np.vstack([np.column_stack([near, level, low]), np.column_stack([near, level, high])[::-1]])

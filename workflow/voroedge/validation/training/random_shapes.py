"""Random bodies in the unit box. Each is its depth: positive inside, and about 1 at the deepest."""

from collections.abc import Callable

import numpy as np
from scipy.stats import special_ortho_group

from voroedge.core.array_types import Floats

Depth = Callable[[Floats], Floats]


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return float(low * (high / low) ** rng.random())


def _frame(dimension: int, rng: np.random.Generator, stretch: float) -> Callable[[Floats], Floats]:
    """Coordinates in which a body of radius 1 has a random place, size and direction."""
    centre, turn = rng.uniform(0.3, 0.7, dimension), special_ortho_group.rvs(dimension, 1, rng)
    radii = rng.uniform(0.2, 0.48) * np.exp(rng.uniform(-stretch, stretch, dimension))
    return lambda points: (points - centre) @ (turn / radii)


def waves(dimension: int, number: float, rng: np.random.Generator) -> Depth:
    """A smooth random field of about unit size, with wave numbers near `number`."""
    vectors, phases = rng.normal(0, number, (dimension, 4)), rng.uniform(0, 2 * np.pi, 4)
    return lambda points: np.cos((points @ vectors + phases).astype(np.float32)).sum(axis=1) / 1.4


def _radius(points: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", points, points)))


def ellipsoid(dimension: int, rng: np.random.Generator) -> Depth:
    frame = _frame(dimension, rng, rng.uniform(0, 0.7))
    return lambda points: 1 - _radius(frame(points))


def blob(dimension: int, rng: np.random.Generator) -> Depth:
    frame, ripple = _frame(dimension, rng, 0.3), waves(dimension, 5, rng)
    return lambda points: 1 - _radius(frame(points)) + 0.15 * ripple(points)


def plane(dimension: int, rng: np.random.Generator) -> Depth:
    frame, ripple = _frame(dimension, rng, 0), waves(dimension, 4, rng)
    height = rng.choice([0, 0.1])
    return lambda points: frame(points)[:, 0] / 2 + height * ripple(points)


def slab(dimension: int, rng: np.random.Generator) -> Depth:
    frame = _frame(dimension, rng, 0)
    return lambda points: 1 - 1.5 * np.abs(frame(points)[:, 0])


def wedge(dimension: int, rng: np.random.Generator) -> Depth:
    frame, opening = _frame(dimension, rng, 0), rng.uniform(0.3, 2)

    def depth(points: Floats) -> Floats:
        local = frame(points)
        return np.asarray((local[:, 0] + 0.7 - opening * np.abs(local[:, 1])) / 2)

    return depth


def ring(dimension: int, rng: np.random.Generator) -> Depth:
    """A torus, or in 2D an annulus."""
    frame = _frame(dimension, rng, 0)

    def depth(points: Floats) -> Floats:
        local = frame(points)
        return np.asarray(1 - np.hypot(_radius(local[:, :2]) - 0.85, _radius(local[:, 2:])) / 0.45)

    return depth


def cube(dimension: int, rng: np.random.Generator) -> Depth:
    frame = _frame(dimension, rng, 0)
    return lambda points: 1 - np.abs(frame(points)).max(axis=1) / 0.85


def star(dimension: int, rng: np.random.Generator) -> Depth:
    frame = _frame(dimension, rng, 0)

    def depth(points: Floats) -> Floats:
        local = frame(points)
        arms = np.cos(5 * np.arctan2(local[:, 1], local[:, 0])) * _radius(local[:, :2])
        return np.asarray(1 - _radius(local) + 0.3 * arms)

    return depth


TRAINED_ON = (ellipsoid, blob, plane, slab, wedge)
LEFT_OUT = {"ring": ring, "cube": cube, "star": star}

"""Point clouds of the kinds that break tessellations. Each lies in the unit box."""

from itertools import product

import numpy as np


def uniform(rng, count, dimension):
    return rng.random((count, dimension))


def grid(count, dimension, half_step):
    side = max(2, round(count ** (1 / dimension)))
    ticks = (np.arange(side) + 0.5) / side if half_step else np.linspace(0, 1, side)
    return np.array(list(product(ticks, repeat=dimension)))


def lattice(rng, count, dimension):
    return rng.permutation(grid(count, dimension, half_step=True))


def lattice_on_walls(rng, count, dimension):
    return rng.permutation(grid(count, dimension, half_step=False))


def lattice_with_holes(rng, count, dimension):
    return lattice(rng, 2 * count, dimension)[:count]


def turned_lattice(rng, count, dimension):
    rotation = np.linalg.qr(rng.normal(size=(dimension, dimension)))[0]
    return (lattice(rng, count, dimension) - 0.5) @ rotation * 0.55 + 0.5


def sphere(rng, count, dimension):
    directions = rng.normal(size=(count, dimension))
    return 0.5 + 0.4 * directions / np.linalg.norm(directions, axis=1, keepdims=True)


def sphere_and_centre(rng, count, dimension):
    return np.vstack([sphere(rng, count, dimension), np.full(dimension, 0.5)])


def exact_sphere(rng, count, dimension):
    radius = {2: 65, 3: 9}[dimension]
    whole = np.array(list(product(range(-radius, radius + 1), repeat=dimension)))
    on_it = whole[(whole**2).sum(axis=1) == radius**2]
    return rng.permutation(on_it)[:count] / {2: 256, 3: 32}[dimension] + 0.5


def rounded(digits):
    def cloud(rng, count, dimension):
        # Close enough together for the rounding to line them up.
        spread = min(1, 2 * count ** (1 / dimension) / 10**digits)
        return np.unique((spread * rng.random((count, dimension))).round(digits), axis=0)

    return cloud


def close_pairs(rng, count, dimension):
    points = 0.1 + 0.8 * rng.random((count // 2, dimension))
    return np.vstack([points, points + 1e-9 * (sphere(rng, len(points), dimension) - 0.5) / 0.4])


def on_walls(rng, count, dimension):
    return np.unique(np.clip(rng.uniform(-0.5, 1.5, (count, dimension)), 0, 1), axis=0)


def flat(rng, count, dimension):
    points = rng.random((count, dimension))
    points[:, rng.integers(dimension)] = rng.choice([0, 0.3, 1])
    return points


def tilted_plane(rng, count, dimension):
    points = rng.random((count, dimension))
    points[:, -1] = 0.1 + points[:, :-1] @ [0.3, 0.5][: dimension - 1]
    return points


def collinear(rng, count, dimension):
    start, end = rng.random((2, dimension))
    return start + rng.random((count, 1)) * (end - start)


def ring_and_centre(rng, count, dimension):
    ring = sphere_and_centre(rng, count, 2)
    return np.column_stack([ring, np.full(len(ring), 0.25)])[:, :dimension]


def two_lines(rng, count, dimension):
    points = np.full((count, dimension), 0.2)
    points[::2, -1] = 0.8
    points[::2, 0], points[1::2, 1] = rng.random(len(points[::2])), rng.random(len(points[1::2]))
    return points


def cluster(size, place):
    def cloud(rng, count, dimension):
        points = rng.random((count, dimension))
        points[::2] = place + size(dimension) * points[::2]
        return points

    return cloud


# Those that Qhull resolves.
ORDINARY = {
    cloud.__name__: cloud
    for cloud in (
        *(uniform, lattice, lattice_on_walls, lattice_with_holes, turned_lattice, exact_sphere),
        *(sphere, sphere_and_centre, on_walls, flat, tilted_plane, collinear, ring_and_centre),
        two_lines,
    )
} | {
    "two_digits": rounded(2),
    "three_digits": rounded(3),
    "contrast_1e6": cluster(lambda dimension: 1e-6 ** (1 / dimension), 0.4),
}
EXTREME = {
    "close_pairs": close_pairs,
    "cluster_1e-6": cluster(lambda _: 1e-6, 0.4),
    "cluster_1e-9": cluster(lambda _: 1e-9, 0.4),
    "cluster_in_corner": cluster(lambda _: 1e-9, 0),
}
CLOUDS = ORDINARY | EXTREME

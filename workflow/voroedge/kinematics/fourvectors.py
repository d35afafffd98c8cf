"""Four-vectors as arrays (..., 4) in the order (px, py, pz, E), in GeV."""

from functools import reduce
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import Cascade

_METRIC = np.array([-1.0, -1.0, -1.0, 1.0])
_COMPONENTS = [(name, np.float64) for name in ("px", "py", "pz", "E")]


def _vectors(**components: Floats) -> Any:
    import vector  # It adds a fifth to the start of a job, and most jobs meet no four-vector.

    return vector.array(components)


def _momenta(momentum: Floats) -> Any:
    """As a view, since a copy would take longer than what is asked of it."""
    import vector

    records = np.ascontiguousarray(momentum, np.float64).view(_COMPONENTS)
    return records[..., 0].view(vector.MomentumNumpy4D)


def mass_squared(momentum: Floats) -> Floats:
    return np.asarray(_momenta(momentum).mass2)


def squared_mass(momenta: Floats, places: tuple[int, ...]) -> Floats:
    """Of those particles among (n, particles, 4). Rounding can leave a collinear pair below 0."""
    return np.maximum(mass_squared(reduce(np.add, (momenta[:, one] for one in places))), 0)


def from_momentum_and_mass(momentum: Floats, mass: Floats) -> Floats:
    """From (n, 3) and (n,). A negative stored mass, which is rounding, counts by its size."""
    return np.column_stack([momentum, np.sqrt((momentum**2).sum(axis=1) + mass**2)])


def from_collider(pt: Floats, eta: Floats, phi: Floats, mass: Floats) -> Floats:
    momentum = _vectors(pt=pt, eta=eta, phi=phi)
    return from_momentum_and_mass(np.column_stack([momentum.px, momentum.py, momentum.pz]), mass)


def transverse_momentum(momentum: Floats) -> Floats:
    return np.asarray(_momenta(momentum).pt)


def pseudorapidity(momentum: Floats) -> Floats:
    return np.asarray(_momenta(momentum).eta)


def delta_r(first: Floats, second: Floats) -> Floats:
    """The distance in pseudorapidity and azimuth."""
    return np.asarray(_momenta(first).deltaR(_momenta(second)))


def delta4(final_state: Floats) -> Floats:
    """-det(p_i . p_j) of the four final particles, shape (n, 4, 4), in GeV^8."""
    return np.asarray(-np.linalg.det(np.einsum("nim,njm->nij", final_state * _METRIC, final_state)))


def pair_masses(final_state: Floats) -> Floats:
    """(m12^2, m23^2, m13^2), shape (n, 3), from the visible particles v1, v2, v3."""
    return mass_squared(final_state[:, [0, 1, 0]] + final_state[:, [1, 2, 2]])


def with_pair_masses(squares: Floats) -> Floats:
    """Three massless momenta in their rest frame, (n, 3, 4), whose `pair_masses` are these."""
    s12, s23, s13 = squares.T
    mass = np.sqrt(s12 + s23 + s13)
    first, second, third = np.array([s12 + s13, s12 + s23, s13 + s23]) / (2 * mass)
    along, zero = second - s12 / (2 * first), np.zeros(len(first))
    across = np.sqrt(np.maximum(second**2 - along**2, 0))
    momenta = [
        [first, zero, zero, first],
        [along, across, zero, second],
        [-first - along, -across, zero, third],
    ]
    return np.array(momenta).transpose(2, 0, 1)


def decay(cascade: Cascade, count: int, rng: np.random.Generator) -> Floats:
    """Isotropic decays of X1 at rest: v1, v2, v3 and X4, shape (count, 4, 4)."""
    return decay_with_masses(np.tile(np.array(cascade.masses, float), (count, 1)), rng)


def decay_with_masses(masses: Floats, rng: np.random.Generator) -> Floats:
    """The same with four masses for each event, shape (n, 4)."""
    count, visible = len(masses), []
    parent = masses[:, :1] * [0.0, 0.0, 0.0, 1.0]
    for heavy, light in zip(masses.T, masses.T[1:], strict=False):
        direction = rng.normal(size=(count, 3))
        direction /= np.linalg.norm(direction, axis=1, keepdims=True)
        energy = (heavy**2 - light**2) / (2 * heavy)
        at_rest = energy[:, None] * np.column_stack([direction, np.ones(count)])
        visible.append(boosted(at_rest, parent, heavy))
        parent = parent - visible[-1]
    return np.stack([*visible, parent], axis=1)


def boosted(momentum: Floats, frame: Floats, mass: Floats) -> Floats:
    """`momentum`, given in the rest frame of `frame`, in the frame where that is measured."""
    energy = (momentum * frame).sum(axis=1) / mass
    along = (momentum[:, 3] + energy) / (frame[:, 3] + mass)
    return np.column_stack([momentum[:, :3] + along[:, None] * frame[:, :3], energy])

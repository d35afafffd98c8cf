"""Any decay chain with its masses: its phase space, and the region that it fills."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.kinematics.fourvectors import boosted, mass_squared
from voroedge.kinematics.notation import RESONANCES, Particle, parsed_chain

_ANGLES = np.linspace(0, np.pi, 2001)
_ROUNDING = 1e-9


class Chain:
    """A decay chain of any shape, and the region that its squared masses fill.

    A point has the squared mass of each pair of visible particles, in GeV^2 and in the order of
    `pairs`. The visible particles are massless.

    Parameters
    ----------
    notation : str
        The steps as MadGraph writes them, each with two or three bodies. Visible are j, b, l, e,
        mu, ta and a, of which there are three or four; z, w and h have their known masses. Any
        other name is a new particle, and the last of those is invisible.
    masses : sequence of float
        Those of the new particles in GeV, heaviest first.

    Attributes
    ----------
    visible : tuple of str
        The visible particles, in the order in which the chain emits them.
    pairs : tuple of (int, int)
        For each axis of a point, the places of its two particles in `visible`.

    Examples
    --------
    >>> chain = voroedge.Chain("X1 > j X2, X2 > z X3, z > l l", [650, 330, 130])
    >>> chain.visible, chain.pairs
    (('j', 'l', 'l'), ((0, 1), (0, 2), (1, 2)))
    >>> points = chain.sample(1000, np.random.default_rng(0))
    >>> bool(chain.contains(points).all()), bool(chain.contains(2 * points).all())
    (True, False)
    """

    def __init__(self, notation: str, masses: Sequence[float]) -> None:
        self._first = first = parsed_chain(notation)
        self.notation, self.masses = notation, tuple(map(float, masses))
        self.visible = tuple(one.name for one in first.visible)
        self.pairs = tuple(combinations(range(len(self.visible)), 2))
        names = [one.name for one in first.new]
        if len(self.masses) != len(names) or not all(0 <= one < np.inf for one in self.masses):
            raise InputError(f"the chain needs the masses of {', '.join(names)}, not {self.masses}")
        self._known = RESONANCES | dict(zip(names, self.masses, strict=True))
        for one in (one for one in first.family() if one.products):
            if (own := self._mass(one)) <= (least := sum(map(self._mass, one.products))):
                cause = f"{own:g} GeV, but its products have {least:g}"
                raise InputError(f"{one.name} cannot decay: it has {cause}")

    def __repr__(self) -> str:
        return f"Chain({self.notation!r}, {self.masses})"

    def decays(self, count: int, rng: np.random.Generator) -> Floats:
        """Decays at rest, by exact phase space (no spin, no widths).

        The shape is (count, particles, 4): (px, py, pz, E) of the visible ones, then the invisible.
        """
        at_rest = np.tile([0, 0, 0, self.masses[0]], (count, 1))
        return np.stack(list(self._final(self._first, at_rest, rng)), axis=1)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """The points of such decays, shape (count, pairs)."""
        momenta, (first, second) = self.decays(count, rng), np.transpose(self.pairs)
        return mass_squared(momenta[:, first] + momenta[:, second])

    def delta(self, points: ArrayLike) -> Floats:
        """The Gram determinant that is 0 on the boundary and positive inside, shape (n,).

        Its momenta are the invisible particle's, and the visible sum of each new particle's step.
        With three such steps it is the paper's Delta_4. With four it is 0 for every decay.
        """
        return _determinant(self._with_invisible(self._products(points)))

    def contains(self, points: ArrayLike) -> Bools:
        """Which points the decay can reach, shape (n,).

        A z, w or h has a width, so its mass is taken as the point has it.
        """
        products = self._products(points)
        steps = self._with_invisible(products)
        noise = _ROUNDING * np.abs(steps).max(axis=1).prod(axis=1)
        delta = _determinant(steps)
        has_room = np.abs(delta) <= noise if len(self.masses) > 4 else delta > 0
        is_forward = (products >= 0).all(axis=(1, 2)) & (steps[:, -1, :-1] > 0).all(axis=1)
        return np.asarray(has_room & is_forward & (_determinant(products) > 0))

    def _mass(self, particle: Particle) -> float:
        return self._known.get(particle.name, 0.0)

    def _products(self, points: ArrayLike) -> Floats:
        """(n, visible, visible): the scalar products of the visible momenta."""
        array, size = np.asarray(points, dtype=np.float64), len(self.visible)
        if array.ndim != 2 or array.shape[1] != len(self.pairs):
            raise InputError(f"points must have shape (n, {len(self.pairs)}), not {array.shape}")
        products, (first, second) = np.zeros((len(array), size, size)), np.transpose(self.pairs)
        products[:, first, second] = products[:, second, first] = array / 2
        return products

    def _with_invisible(self, products: Floats) -> Floats:
        """Likewise of the steps and, last, of the invisible particle, as the masses fix them."""
        visible, squares = self._first.visible, np.square(self.masses)
        later = np.array([[k in one.visible for k in visible] for one in self._first.new], float)
        own = later[:-1] - later[1:]
        # A new particle's squared mass, less the last one's and that of all its visible products.
        twice = squares - squares[-1] - np.einsum("ki,nij,kj->nk", later, products, later)
        found = np.full((len(products), len(squares), len(squares)), squares[-1])
        found[:, :-1, :-1] = own @ products @ own.T
        found[:, -1, :-1] = found[:, :-1, -1] = -np.diff(twice) / 2
        return found

    def _final(
        self, particle: Particle, momentum: Floats, rng: np.random.Generator
    ) -> Iterator[Floats]:
        if not particle.products:
            yield momentum
            return
        products = sorted(particle.products, key=lambda one: one.is_new)
        mass, masses = self._mass(particle), list(map(self._mass, products))
        if len(products) == 3:
            pair = _pair_masses(mass, masses, rng.random(len(momentum)))
            both, last = _two_bodies(momentum, mass, pair, masses[2], rng)
            momenta = [*_two_bodies(both, pair, masses[0], masses[1], rng), last]
        else:
            momenta = [*_two_bodies(momentum, mass, masses[0], masses[1], rng)]
        for product, own in zip(products, momenta, strict=True):
            yield from self._final(product, own, rng)


def _determinant(products: Floats) -> Floats:
    """With the sign that makes it positive for real momenta."""
    return np.asarray((-1) ** (products.shape[1] + 1) * np.linalg.det(products))


def _momentum(mass: Floats | float, first: Floats | float, second: Floats | float) -> Floats:
    """Of either product, in the rest frame of a decay into two."""
    square = (mass**2 - (first + second) ** 2) * (mass**2 - (first - second) ** 2)
    return np.asarray(np.sqrt(np.maximum(square, 0)) / (2 * mass))


def _two_bodies(
    parent: Floats,
    mass: Floats | float,
    first: Floats | float,
    second: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    direction = rng.normal(size=(len(parent), 3))
    size = np.broadcast_to(_momentum(mass, first, second), len(parent))
    direction *= (size / np.linalg.norm(direction, axis=1))[:, None]
    own = boosted(np.column_stack([direction, np.hypot(size, first)]), parent, np.asarray(mass))
    return own, parent - own


def _pair_masses(mass: float, products: list[float], shares: Floats) -> Floats:
    """Of the first two of three bodies, at those quantiles. The steps are finest at both ends."""
    first, second, third = products
    edges = np.interp(-np.cos(_ANGLES), [-1, 1], [first + second, mass - third])
    middles = (edges[1:] + edges[:-1]) / 2
    density = _momentum(mass, middles, third) * _momentum(middles, first, second)
    below = np.r_[0, np.cumsum(density * np.diff(edges))]
    return np.asarray(np.interp(shares * below[-1], below, edges))

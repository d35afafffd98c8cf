"""Any decay chain with its masses: its phase space, and the region that it fills."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.kinematics.fourvectors import mass_squared
from voroedge.kinematics.notation import RESONANCES, Particle, parsed_chain

_ANGLES = np.linspace(0, np.pi, 2001)
_ROUNDING = 1e-9
_Body = tuple[Floats | float, Floats | None]
"""Its mass, and the momenta of any products in its rest frame."""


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
        return self.momenta(rng.random((len(self.variables), count))).transpose(2, 0, 1)

    @property
    def variables(self) -> list[str]:
        """What each of the numbers that fix a decay stands for.

        A cosine is named after what decays: a "step", a "resonance", or the "pair" of three bodies.
        """
        found = []
        for one in (one for one in self._first.family() if one.products):
            found += ["step" if one.is_new else "resonance", "azimuth"]
            found += ["pair_mass", "pair", "azimuth"] * (len(one.products) == 3)
        return found

    def momenta(self, shares: Floats) -> Floats:
        """(particles, 4, n), from numbers in (0, 1) for the `variables`. Smooth in the masses."""
        return self._final(self._first, iter(shares))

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

    def _final(self, particle: Particle, shares: Iterator[Floats]) -> Floats:
        """In its rest frame. Each angle is against the flight of what decays, along z."""
        products = sorted(particle.products, key=lambda one: one.is_new)
        mass, masses = self._mass(particle), list(map(self._mass, products))
        angles = next(shares), next(shares)
        of_pair = [next(shares) for _ in range(3 * (len(products) == 3))]
        *first, last = (self._final(one, shares) if one.products else None for one in products)
        if not of_pair:
            return _two_bodies(mass, (masses[0], first[0]), (masses[1], last), *angles)
        pair = _pair_masses(mass, masses, of_pair[0])
        both = _two_bodies(pair, (masses[0], first[0]), (masses[1], first[1]), *of_pair[1:])
        return _two_bodies(mass, (pair, both), (masses[2], last), *angles)


def _determinant(products: Floats) -> Floats:
    """With the sign that makes it positive for real momenta."""
    return np.asarray((-1) ** (products.shape[1] + 1) * np.linalg.det(products))


def two_body_momentum(
    mass: Floats | float, first: Floats | float, second: Floats | float
) -> Floats:
    """Of either product, in the rest frame of a decay into two."""
    square = (mass**2 - (first + second) ** 2) * (mass**2 - (first - second) ** 2)
    return np.asarray(np.sqrt(np.maximum(square, 0)) / (2 * mass))


def _two_bodies(
    mass: Floats | float, first: _Body, second: _Body, polar: Floats, azimuth: Floats
) -> Floats:
    size = two_body_momentum(mass, first[0], second[0]).astype(polar.dtype)
    parts = []
    for (own, products), along in (first, -size), (second, size):
        energy = np.sqrt(size**2 + own**2)
        if products is None:
            parts.append(np.zeros((1, 4, len(polar)), polar.dtype))
            parts[-1][0, 2], parts[-1][0, 3] = along, energy
        else:
            parts.append(boosted_along(products, 2, along / own, energy / own))
    x, y, z, energy = np.concatenate(parts).swapaxes(0, 1)
    cosine, sine = 2 * polar - 1, 2 * np.sqrt(polar * (1 - polar))
    x, z = cosine * x + sine * z, cosine * z - sine * x
    cosine, sine = np.cos(2 * np.pi * azimuth), np.sin(2 * np.pi * azimuth)
    return np.stack([cosine * x - sine * y, sine * x + cosine * y, z, energy], axis=1)


def boosted_along(momenta: Floats, axis: int, beta_gamma: Floats, gamma: Floats) -> Floats:
    """momenta: (particles, 4, n), which are changed in place."""
    along, energy = momenta[:, axis], momenta[:, 3]
    along[:], energy[:] = gamma * along + beta_gamma * energy, gamma * energy + beta_gamma * along
    return momenta


def _pair_masses(mass: float, products: list[float], shares: Floats) -> Floats:
    """Of the first two of three bodies, at those quantiles. The steps are finest at both ends."""
    first, second, third = products
    edges = np.interp(-np.cos(_ANGLES), [-1, 1], [first + second, mass - third])
    middles = (edges[1:] + edges[:-1]) / 2
    density = two_body_momentum(mass, middles, third) * two_body_momentum(middles, first, second)
    below = np.r_[0, np.cumsum(density * np.diff(edges))]
    return np.asarray(np.interp(shares * below[-1], below, edges), shares.dtype)

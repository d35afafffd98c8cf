"""The chain X1 -> v1 X2 -> v1 v2 X3 -> v1 v2 v3 X4 with massless v, and the region it fills.

Points are squared masses (m12^2, m23^2, m13^2) in GeV^2, shape (n, 3); for a squark chain these
are (m2_jl_near, m2_ll, m2_jl_far). Formulae: Debnath et al., Eur. Phys. J. C 76, 645, section 3.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError

AXES = ("m2_jl_near", "m2_ll", "m2_jl_far")
FOLDED_AXES = ("m2_jl_low", "m2_jl_gap", "m2_ll")


@dataclass(frozen=True)
class Cascade:
    """A chain of three two-body decays, and the region that its squared masses fill.

    Parameters
    ----------
    m1, m2, m3, m4 : float
        The masses in GeV, heaviest first.

    Examples
    --------
    >>> cascade = voroedge.Cascade(350, 300, 250, 200)
    >>> np.sqrt(cascade.endpoints).round(1).tolist()  # of m_jl_near, m_ll and m_jl_far
    [99.7, 99.5, 108.2]
    """

    m1: float
    m2: float
    m3: float
    m4: float

    def __post_init__(self) -> None:
        if not np.inf > self.m1 > self.m2 > self.m3 > self.m4 >= 0:
            raise InputError(f"masses must fall strictly and end at 0 or above, not {self.masses}")

    @property
    def masses(self) -> tuple[float, float, float, float]:
        return self.m1, self.m2, self.m3, self.m4

    @property
    def endpoints(self) -> Floats:
        """The largest m12^2, m23^2 and m13^2. A point over these is the paper's xi."""
        first, second, third = -np.diff(np.square(self.masses, dtype=np.float64))
        return np.array(
            [first * second / self.m2**2, second * third / self.m3**2, first * third / self.m3**2]
        )

    @property
    def delta4_max(self) -> float:
        """The largest Delta_4, in GeV^8."""
        return float(np.diff(np.square(self.masses)).prod() / (8 * self.m2 * self.m3)) ** 2

    @property
    def volume(self) -> float:
        """Of the allowed region, in GeV^6."""
        return float(self.m3 / self.m2 * np.pi**2 / 16 * self.endpoints.prod())

    def q(self, points: ArrayLike) -> Floats:
        """Delta_4 over its maximum, shape (n,): 0 on the boundary and at most 1 inside."""
        a, b, c = (_as_points(points) / self.endpoints).T
        r2 = (self.m3 / self.m2) ** 2
        offset = c - b * (1 - a) - r2 * a * (1 - b)
        return np.asarray(16 * a * (1 - a) * b * (1 - b) - 4 * offset**2 / r2)

    def contains(self, points: ArrayLike) -> Bools:
        """Which points the decay can reach, shape (n,)."""
        pair = _as_points(points)[:, :2]
        in_range = ((pair > 0) & (pair < self.endpoints[:2])).all(axis=1)
        return np.asarray(in_range & (self.q(points) > 0))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Exact phase space (no spin, no widths), shape (count, 3)."""
        return phase_space_points(rng.random((count, 3)), self.endpoints, self.m3 / self.m2)


def phase_space_points(uniforms: Floats, endpoints: Floats, ratio: float) -> Floats:
    """Points from uniform numbers (n, 3). `ratio` is m3/m2; no real masses need have these."""
    a, b, turn = uniforms.T
    u, v = b * (1 - a), ratio**2 * a * (1 - b)
    c = u + v + 2 * np.sqrt(u * v) * np.cos(np.pi * turn)
    return np.asarray(np.column_stack([a, b, c]) * endpoints)


def _as_points(points: ArrayLike) -> Floats:
    array = np.asarray(points, dtype=np.float64)
    if array.ndim != 2 or array.shape[1] != 3:
        raise InputError(f"points must have shape (n, 3), not {array.shape}")
    return array


def fold(points: ArrayLike) -> Floats:
    """Forgets which lepton came first, as a detector does.

    Parameters
    ----------
    points : array of shape (n, 3)
        m2_jl_near, m2_ll and m2_jl_far, in GeV^2.

    Returns
    -------
    array of shape (n, 3)
        The lower of the two jet-lepton squares, their difference, and m2_ll.

    Examples
    --------
    >>> voroedge.fold([[900, 50, 400]]).tolist()
    [[400.0, 500.0, 50.0]]
    """
    near, ll, far = _as_points(points).T
    return np.column_stack([np.minimum(near, far), np.abs(near - far), ll])


def unfold(folded: Floats, near_is_high: bool) -> Floats:
    """One of the two points that fold onto each of the given ones."""
    low, gap, ll = folded.T
    return np.column_stack([low + gap, ll, low] if near_is_high else [low, ll, low + gap])


def sheets(cascade: Cascade, folded: Floats) -> Ints:
    """1 inside the folded boundary's sheet with near < far, 2 inside the other, 3 inside both."""
    low, high = (cascade.contains(unfold(folded, flag)) for flag in (False, True))
    return np.asarray(low + 2 * high)

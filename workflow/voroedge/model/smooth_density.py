"""A smooth density in the unit box: the exponential of a polynomial, fitted to points."""

import itertools
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.stats.minimiser import minimized
from voroedge.stats.parameters import Parameter, Parameters

RIDGE = 1 / 30**2
"""A weak prior, which keeps the coefficients finite where a part of the box is empty."""

_NODES = {1: 200, 2: 64, 3: 26}
_GRID = {1: 20_000, 2: 600, 3: 100}
_POINTS_FOR_A_TERM = 25
_WALL_SHARES = (0.1, 0.01)
_TOLERANCE = 5e-4


@dataclass(frozen=True)
class Smooth:
    """The polynomial is in asinh((x - centre) / width), which draws long tails in.

    Degree 0, which has no terms, is the uniform density.
    """

    centre: Floats
    width: Floats
    degree: int
    coefficients: Floats

    @classmethod
    def uniform(cls, dimension: int) -> "Smooth":
        return cls(np.full(dimension, 0.5), np.ones(dimension), 0, np.zeros(0))

    @cached_property
    def _powers(self) -> Ints:
        """Lower degrees first, so that a higher degree only adds terms."""
        every = itertools.product(range(self.degree + 1), repeat=len(self.centre))
        return np.array(sorted((one for one in every if sum(one) <= self.degree), key=sum))[1:]

    @cached_property
    def _ends(self) -> Floats:
        return np.asarray(np.arcsinh((np.array([[0], [1]]) - self.centre) / self.width))

    def _unwarped(self, warped: Floats) -> Floats:
        low, high = self._ends
        return np.asarray(self.centre + self.width * np.sinh(low + (high - low) * (warped + 1) / 2))

    def terms(self, points: Floats) -> Floats:
        """Shape (terms, n)."""
        low, high = self._ends
        warped = 2 * (np.arcsinh((points - self.centre) / self.width) - low) / (high - low) - 1
        first, *others = (legendre.legvander(axis, self.degree).T for axis in warped.T)
        terms = np.empty((len(self._powers), len(points)))
        for term, powers in zip(terms, self._powers, strict=True):
            term[:] = first[powers[0]]
            for values, power in zip(others, powers[1:], strict=True):
                term *= values[power]
        return terms

    @cached_property
    def _quadrature(self) -> tuple[Floats, Floats]:
        """The polynomials of one axis at its nodes (nodes, degrees), and the grid's log weights."""
        nodes, weights = _gauss_legendre(_NODES[len(self.centre)])
        points = self._unwarped(nodes[:, None])
        stretch = np.hypot(self.width, points - self.centre) * np.diff(self._ends, axis=0) / 2
        return legendre.legvander(nodes, self.degree), _sums(np.log(weights[:, None] * stretch))

    def _polynomial(self, coefficients: Floats, basis: Floats) -> Floats:
        """On a grid. basis: an axis's polynomials at its nodes, shape (nodes, degrees)."""
        cube = np.zeros((self.degree + 1,) * len(self.centre))
        cube[tuple(self._powers.T)] = coefficients
        return _along_each_axis(cube, basis.T)

    def normalization(self, coefficients: Floats) -> tuple[float, Floats]:
        """The log of the integral for these coefficients, and the terms' means under them."""
        log_integral, shares = self._shares(coefficients)
        return log_integral, self._means(shares)

    def _shares(self, coefficients: Floats) -> tuple[float, Floats]:
        basis, log_weights = self._quadrature
        logs = self._polynomial(coefficients, basis) + log_weights
        # scipy's logsumexp would take five times as long, most of a fit.
        top = logs.max()
        shares = np.exp(logs - top)
        total = shares.sum()
        return float(top + np.log(total)), shares / total

    def _means(self, shares: Floats) -> Floats:
        return np.asarray(_along_each_axis(shares, self._quadrature[0])[tuple(self._powers.T)])

    def _mean_products(self, shares: Floats) -> Floats:
        """Of each two terms."""
        basis = self._quadrature[0]
        low, high = np.triu_indices(self.degree + 1)
        pair = np.empty((self.degree + 1,) * 2, np.int64)
        pair[low, high] = pair[high, low] = np.arange(len(low))
        moments = _along_each_axis(shares, basis[:, low] * basis[:, high])
        return np.asarray(moments[tuple(pair[np.ix_(axis, axis)] for axis in self._powers.T)])

    def density(self, points: Floats) -> Floats:
        log_integral = self.normalization(self.coefficients)[0]
        return np.asarray(np.exp(self.coefficients @ self.terms(points) - log_integral))

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """A grid's edges, and the running sum of its cells' shares."""
        dimension = len(self.centre)
        warped = np.linspace(-1, 1, _GRID[dimension] + 1)
        edges = np.clip(self._unwarped(warped[:, None]), 0, 1)
        basis = legendre.legvander((warped[1:] + warped[:-1]) / 2, self.degree)
        logs = self._polynomial(self.coefficients, basis) + _sums(np.log(np.diff(edges, axis=0)))
        running = np.cumsum(np.exp(logs - logs.max()))
        return edges, running / running[-1]

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        shares = rng.random((count, len(self.centre)))
        if self.degree == 0:
            return shares
        edges, running = self._table
        cells = np.searchsorted(running, np.sort(rng.random(count)))
        at = np.column_stack(np.unravel_index(cells, (len(edges) - 1,) * len(self.centre)))
        low, high = (np.take_along_axis(edges, at + step, axis=0) for step in (0, 1))
        return np.asarray(low + shares * (high - low))

    def quantiles(self, shares: Floats) -> Floats:
        """Points with this density from uniform ones, an axis at a time, so even ones stay even."""
        if self.degree == 0:
            return shares
        edges, running = self._table
        side, points = len(edges) - 1, np.empty_like(shares)
        first = np.zeros(len(shares), np.int64)
        for axis, stride in enumerate(side ** np.arange(len(self.centre))[::-1]):
            ends = np.r_[0, running[stride - 1 :: stride]]
            target = ends[first] + shares[:, axis] * (ends[first + side] - ends[first])
            cell = np.clip(np.searchsorted(ends, target) - 1, first, first + side - 1)
            within = (target - ends[cell]) / np.maximum(ends[cell + 1] - ends[cell], 1e-300)
            points[:, axis] = np.interp(cell - first + within, np.arange(side + 1), edges[:, axis])
            first = cell * side
        return points


_gauss_legendre = cache(legendre.leggauss)


def _sums(axes: Floats) -> Floats:
    """The grid of the sums of one entry from each column."""
    return np.asarray(sum(np.ix_(*axes.T)))


def _along_each_axis(grid: Floats, matrix: Floats) -> Floats:
    """A term is a product over the axes, so a sum over the grid can take them one at a time."""
    for _ in range(grid.ndim):
        grid = (grid.reshape(len(grid), -1).T @ matrix).reshape(*grid.shape[1:], -1)
    return grid


def fit_smooth(points: Floats, most_degree: int) -> Smooth:
    """By maximum likelihood, with the warp and the degree that Akaike's criterion prefers."""
    low, median, high = np.quantile(points, [0.25, 0.5, 0.75], axis=0)
    # Squared masses pile up towards zero as powers do, which a warp round that wall can follow.
    wall = np.rint(median)
    near_wall = np.quantile(np.abs(points - wall), _WALL_SHARES, axis=0)
    warps = [(median, high - low), *((wall, width) for width in near_wall)]
    fits = [
        _best_degree(points, Smooth(centre, np.maximum(width, 1e-9), most_degree, np.zeros(0)))
        for centre, width in warps
    ]
    return max(fits, key=lambda fit: fit[1])[0]


def _best_degree(points: Floats, widest: Smooth) -> tuple[Smooth, float]:
    chunks = np.array_split(points, 1 + len(points) // 50_000)
    sums = sum(widest.terms(chunk).sum(axis=1) for chunk in chunks)
    start: Floats = np.zeros(0)
    best, best_score = replace(widest, degree=0), 0.0
    for degree in range(1, widest.degree + 1):
        model = replace(widest, degree=degree)
        size = len(model._powers)
        if size * _POINTS_FOR_A_TERM > len(points) and degree > 2:
            break
        likelihood = _Likelihood(model, np.asarray(sums)[:size], len(points))
        found = minimized(likelihood, np.pad(start, (0, size - len(start))), tolerance=_TOLERANCE)
        start, score = found.at, -found.cost - size
        if score > best_score:
            best, best_score = replace(model, coefficients=start), score
    return best, best_score


@dataclass(frozen=True)
class _Likelihood:
    """sums: of the model's terms over `count` points."""

    model: Smooth
    sums: Floats
    count: int

    @property
    def parameters(self) -> Parameters:
        return Parameters.of({"terms": Parameter(0 * self.sums, RIDGE**-0.5)})

    def cost(self, at: Floats) -> float:
        return float(self.count * self.model._shares(at)[0] - at @ self.sums)

    def descent_and_information(self, at: Floats, free: Bools) -> tuple[Floats, Floats]:
        shares = self.model._shares(at)[1]
        means = self.model._means(shares)
        covariance = self.model._mean_products(shares) - np.outer(means, means)
        return self.sums - self.count * means, self.count * covariance

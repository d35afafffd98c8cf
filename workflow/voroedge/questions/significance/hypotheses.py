"""A family's regions at each strength worth trying, and their likelihood ratios.

Under a hypothesis the nuisance parameters shift too, by as much as hides its excess best. So an
excess earns nothing for the part of it that they could explain.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.sparse import csr_array

from voroedge.core.array_types import Floats, Ints, Singles
from voroedge.questions.significance.evidence import mixed
from voroedge.questions.significance.regions import Family

LEAST_Z = 2.3
TILE_SHARES = np.array([0.04, 0.2])

_USUAL_Z, _MOST_Z = 7, 30
_SPARSE = 0.06


@dataclass(frozen=True)
class Nuisances:
    """information: (k,), the events' on each. steps: (k,), what a usual event adds to its score."""

    information: Floats
    steps: Floats

    def shifts(self, drifts: Floats, added: Floats) -> tuple[Floats, Floats]:
        """drifts, added: (..., k), what an excess adds to the scores' means and variances.

        Gives the shifts that undo it, and a bound on those variances along the way, so that a
        large shift costs power and never fakes evidence.
        """
        variances = self.information + min(len(self.steps), 2) * added
        size = np.clip(np.abs(drifts / (variances + 1)) @ self.steps, 1e-3, 10)[..., None]
        variances = variances * 2 * (np.expm1(size) - size) / size**2 + 1
        return drifts / variances, variances


@dataclass(frozen=True)
class Hypotheses:
    """layers: the family's members, sparse where that is quicker, by their steps down in strength.

    levels: the strengths that any of them has. For each hypothesis, in the rest:
    region (or share of tiles), level (a place in `levels`), log_prior, mean; and, each (h, k),
    shifts and variances. drifts: (regions, levels, k). `Nuisances.shifts` explains those three.
    """

    family: Family
    layers: dict[int, Any]
    levels: Ints
    region: Ints
    level: Ints
    log_prior: Floats
    mean: Floats
    shifts: Singles
    variances: Floats
    drifts: Floats

    @classmethod
    def of(cls, family: Family, moments: Singles, nuisances: Nuisances) -> "Hypotheses":
        """moments: (cells, strengths, 1 + 2k): mean log ratio, drifts, and added variances."""
        layers = {
            step: csr_array(members) if members.mean() < _SPARSE else members
            for step, members in family.layers.items()
        }
        sums = _summed(layers, moments, np.arange(moments.shape[1] - 1)).astype(np.float64)
        mean, (drifts, added) = sums[..., 0], np.split(sums[..., 1:], 2, axis=-1)
        own = drifts
        if family.is_scattered:
            mean = np.array([_mixed_divergence(mean, one) for one in TILE_SHARES])
            own, added = (
                np.multiply.outer(TILE_SHARES, one.sum(axis=0)) for one in (drifts, added)
            )
        shifts, variances = nuisances.shifts(own, added)
        mean = mean - (shifts * own).sum(axis=-1) / 2
        shares = np.full(len(mean), 1 / len(mean)) if family.shares is None else family.shares
        z = np.sqrt(2 * np.maximum(mean, 1e-6))
        prior = family.prior * shares[:, None] * _strength_prior(z)
        chosen = np.nonzero(prior)
        levels, level = np.unique(chosen[1], return_inverse=True)
        return cls(
            family,
            layers,
            levels,
            chosen[0],
            level,
            np.log(prior[chosen]),
            mean[chosen],
            shifts[chosen].astype(np.float32),
            variances[chosen],
            drifts[:, levels],
        )

    def log_ratios(self, of_cells: Singles, scores: Singles) -> Singles:
        """(hypotheses, e) of e experiments. of_cells: (cells, strengths, e). scores: (k, e)."""
        sums = _summed(self.layers, of_cells, self.levels)
        half = ((self.shifts**2 * self.variances).sum(axis=1, keepdims=True) / 2).astype(np.float32)
        if not self.family.is_scattered:
            return np.asarray(sums[self.region, self.level] + (half - self.shifts @ scores))
        gains = np.einsum("thk,hk->ht", self.drifts[:, self.level], self.shifts).astype(np.float32)
        tiles = [
            mixed(sums[:, level] + gain[:, None], TILE_SHARES[region]).sum(axis=0)
            for region, level, gain in zip(self.region, self.level, gains, strict=True)
        ]
        return np.asarray(np.array(tiles) - half - self.shifts @ scores)

    def log_normaliser(self, index: int, regions: Ints) -> float:
        """What `log_ratios` takes for the log of the mean of exp(-shifts . scores)."""
        shifts, drift = self.shifts[index], self.drifts[regions, self.level[index]].sum(axis=0)
        return float(shifts**2 @ self.variances[index] / 2 - shifts @ drift)


def _summed(layers: dict[int, Any], of_cells: Singles, levels: Ints) -> Singles:
    """(regions, levels, x) from (cells, strengths, x), whose last strength is 0."""
    cells, strengths, depth = of_cells.shape
    sums = sum(
        members @ of_cells[:, np.minimum(levels + step, strengths - 1)].reshape(cells, -1)
        for step, members in layers.items()
    )
    return np.reshape(sums, (-1, len(levels), depth))


def _strength_prior(z: Floats) -> Floats:
    """(regions, strengths). None goes to an excess too weak to see, little to a glaring one.

    A region too small ever to show one keeps its strongest, at a fraction of the prior.
    """
    weights = ((z > LEAST_Z) & (z < _MOST_Z)) / (1 + (z / _USUAL_Z) ** 2)
    regions = np.flatnonzero(~weights.any(axis=1))
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-30)
    nearest = np.abs(z[regions] - _USUAL_Z).argmin(axis=1)
    weights[regions, nearest] = np.minimum(z[regions, nearest] / LEAST_Z, 1) ** 4
    return np.asarray(weights)


def _mixed_divergence(divergences: Floats, share: float) -> Floats:
    nodes, weights = hermegauss(9)
    mean = np.maximum(divergences, 0)[..., None]
    found = sum(
        chance * mixed(sign * mean + np.sqrt(2 * mean) * nodes, share) @ weights / weights.sum()
        for chance, sign in ((share, 1), (1 - share, -1))
    )
    return np.asarray(np.sum(found, axis=0))

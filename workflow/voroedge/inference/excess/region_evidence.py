"""The evidence for an excess over a known background, in one region or scattered over many.

In a region with an excess of strength s, an event that counts v is 1 + s v times as likely as
without. If the control was scaled to the data, the rest of the space has the matching deficit.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.sparse import csr_array
from scipy.special import logsumexp

from voroedge.core.array_types import Bools, Floats, Ints, Singles
from voroedge.inference.excess.contrast import Contrast
from voroedge.inference.excess.evidence import mixed
from voroedge.inference.excess.regions import Family, families
from voroedge.voronoi.compiled.jit import kernel

_MOST_FACTOR = 12  # By which an excess raises the density.
_STRENGTH_STEP = 1.75
_MOST_STAKE = 0.95
_LEAST_Z, _USUAL_Z, _MOST_Z = 2.3, 7, 30
_STEPS_WEAKER = 2
_SPARSE = 0.06
_TILE_SHARES = np.array([0.04, 0.2])


@dataclass(frozen=True)
class Hypotheses:
    """Each of a family's regions, or for scattered ones each share of tiles, at k strengths.

    inside, before, outside: (k,), places among the strengths.
    log_prior, mean: (regions or shares, k).
    members: the family's, as a sparse matrix where that is quicker.
    """

    family: Family
    members: Any
    inside: Ints
    before: Ints
    outside: Ints
    log_prior: Floats
    mean: Floats

    @classmethod
    def of(
        cls, family: Family, variances: Floats, divergences: Floats, strengths: Floats
    ) -> "Hypotheses":
        """variances: (cells,). divergences: (cells, strengths), the mean log-likelihood ratios."""
        members = csr_array(family.members) if family.members.mean() < _SPARSE else family.members
        mean = members @ divergences[:, strengths > 0].astype(np.float32)
        share = np.median(members @ (variances / variances.sum()).astype(np.float32))
        if family.is_scattered:
            mean, share = np.array([_mixed_divergence(mean, one) for one in _TILE_SHARES]), 0
        # No prior is spent on an excess too weak to be seen, and little on a glaring one.
        z = np.sqrt(2 * np.maximum(mean, 0).mean(axis=0))
        inside = np.flatnonzero((z > _LEAST_Z) & (z < _MOST_Z))
        inside = inside if len(inside) else np.abs(z - _USUAL_Z).argmin(keepdims=True)
        weights = 1 / (1 + (z[inside] / _USUAL_Z) ** 2)
        prior = np.tile(weights * family.prior / weights.sum() / len(mean), (len(mean), 1))
        odds = share / max(1 - share, 0.1)
        outside = np.abs(strengths + odds * strengths[inside, None]).argmin(axis=1)
        mean = mean[:, inside] * (1 + odds * (strengths[outside] < 0))
        before = outside
        if family.ends is not None:
            before = np.minimum(inside + _STEPS_WEAKER, (strengths > 0).sum() - 1)
            weaker = divergences[:, before].astype(np.float32)
            mean += weaker.cumsum(axis=0)[family.ends - 1] - members @ weaker
        return cls(family, members, inside, before, outside, np.log(prior), mean)

    def log_ratios(self, of_cells: Floats) -> Floats:
        """(hypotheses, outcomes) from the cells' own, (cells, strengths, outcomes)."""
        inside, before, outside = (
            of_cells[:, one].reshape(len(of_cells), -1)
            for one in (self.inside, self.before, self.outside)
        )
        sums = self.members @ (inside - before)
        if self.family.is_scattered:
            sums = np.array([mixed(sums, share).sum(axis=0) for share in _TILE_SHARES])
        if self.family.ends is not None:
            sums += (before - outside).cumsum(axis=0)[self.family.ends - 1]
        return np.asarray(sums + outside.sum(axis=0)).reshape(-1, of_cells.shape[2])

    def events_in(self, regions: Bools | list[int]) -> Bools:
        return np.asarray(np.take(self.family.members[regions].any(axis=0), self.family.cell))


class RegionEvidence:
    """An `Evidence`. favoured: the axis of the dilepton mass."""

    def __init__(self, contrast: Contrast, favoured: int | None) -> None:
        gains, losses = contrast.gains[:, None], contrast.losses[:, None]
        self.observed: Bools = contrast.values > 0
        strengths = _strengths(contrast)
        stakes = np.clip(strengths, -_MOST_STAKE / gains, _MOST_STAKE / losses)
        won, lost = np.log1p(stakes * gains), np.log1p(-stakes * losses)
        self._none = int(np.flatnonzero(strengths == 0)[0])
        self._chances = (contrast.chances[:, None] * np.exp(won)).T.astype(np.float32, order="C")
        self._steps = (won - lost).astype(np.float32)

        every = families(contrast.views, contrast.smaller_count, favoured)
        # Several families share their cells.
        distinct = list({id(one.cell): one for one in every}.values())
        starts = np.cumsum([0, *(one.members.shape[1] for one in distinct)])
        places = {id(one.cell): slice(*starts[k : k + 2]) for k, one in enumerate(distinct)}
        self._places, self._cell_count = [places[id(one.cell)] for one in every], starts[-1]
        self._cells = np.column_stack([one.cell for one in distinct]) + starts[:-1]

        self._all_lost = self._summed(lost)
        variances = self._summed(gains * losses)[:, 0]
        divergences = self._summed(lost + self._chances.T * self._steps)
        self._families = [
            Hypotheses.of(one, variances[place], divergences[place], strengths)
            for one, place in zip(every, self._places, strict=True)
        ]
        self._firsts = np.cumsum([0, *(one.mean.size for one in self._families)])
        log_prior = np.concatenate([one.log_prior.ravel() for one in self._families])
        self.log_prior: Floats = log_prior - logsumexp(log_prior)
        self.mean: Floats = np.concatenate([one.mean.ravel() for one in self._families])
        self.spread: Floats = np.sqrt(2 * np.maximum(self.mean, 0.1))

    def log_ratios(self, outcomes: list[Bools]) -> Floats:
        of_cells = self._of_cells(outcomes)
        parts = zip(self._families, self._places, strict=True)
        return np.vstack([one.log_ratios(of_cells[place]) for one, place in parts])

    def outcome(self, hypothesis: int | None, rng: np.random.Generator) -> Bools:
        chances = self._chances[self._none]
        if hypothesis is not None:
            own, _, region, index = self._find(hypothesis)
            regions = [region]
            if own.family.is_scattered:
                regions = rng.random(len(own.family.members)) < _TILE_SHARES[region]
            inside, outside = (self._chances[one[index]] for one in (own.inside, own.outside))
            if own.family.ends is not None:
                is_before = own.family.cell < own.family.ends[region]
                outside = np.where(is_before, self._chances[own.before[index]], outside)
            chances = np.where(own.events_in(regions), inside, outside)
        return np.asarray(rng.random(len(chances), np.float32) < chances)

    def excess_events(self, hypothesis: int) -> Bools:
        """Of scattered ones, the tiles that more likely than not hold an excess."""
        own, place, region, index = self._find(hypothesis)
        if not own.family.is_scattered:
            return own.events_in([region])
        sums = own.family.members @ self._of_cells([self.observed])[place, own.inside[index], 0]
        even = np.log(1 / _TILE_SHARES[region] - 1)
        return own.events_in(sums >= min(even, sums.max()))

    def view_of(self, hypothesis: int) -> int:
        return self._find(hypothesis)[0].family.view

    def _of_cells(self, outcomes: list[Bools]) -> Floats:
        sums = [self._summed(self._steps, outcome) + self._all_lost for outcome in outcomes]
        return np.stack(sums, axis=-1).astype(np.float32)

    def _summed(self, values: Floats, which: Bools | None = None) -> Floats:
        events = np.arange(len(values)) if which is None else np.flatnonzero(which)
        sums = np.zeros((self._cell_count, values.shape[1]))
        _add(events, self._cells, np.ascontiguousarray(values, np.float32), sums)
        return sums

    def _find(self, hypothesis: int) -> tuple[Hypotheses, slice, int, int]:
        """Its family, the place of that one's cells, its region, and its strength there."""
        family = int(np.searchsorted(self._firsts, hypothesis, "right")) - 1
        own, index = self._families[family], int(hypothesis - self._firsts[family])
        return own, self._places[family], *divmod(index, len(own.inside))


@kernel
def _add(events: Ints, cells: Ints, values: Singles, sums: Floats) -> None:
    for event in events:
        for cell in cells[event]:
            for column in range(values.shape[1]):
                sums[cell, column] += values[event, column]


def _strengths(contrast: Contrast) -> Floats:
    """From the largest to one that shows only in all the events together; 0; and any deficits."""
    gains, losses, chances = contrast.gains, contrast.losses, contrast.chances
    gain, loss = np.array([chances @ gains**2, (1 - chances) @ losses**2]) / (chances @ gains)
    weakest = 2 * _LEAST_Z * (gain + loss) / np.sqrt(gains @ losses)
    count = np.log(np.log(_MOST_FACTOR) / weakest) / np.log(_STRENGTH_STEP)
    factors = _MOST_FACTOR ** (_STRENGTH_STEP ** -np.arange(max(round(count), 0) + 1))
    deficits = factors[len(factors) // 2 :] ** -(_STRENGTH_STEP**-2)
    factors = np.r_[factors, 1, deficits if contrast.is_normalised else []]
    return np.asarray((factors - 1) / (gain + loss * factors))


def _mixed_divergence(divergences: Floats, share: float) -> Floats:
    nodes, weights = hermegauss(9)
    mean = np.maximum(divergences, 0)[..., None]
    found = sum(
        chance * mixed(sign * mean + np.sqrt(2 * mean) * nodes, share) @ weights / weights.sum()
        for chance, sign in ((share, 1), (1 - share, -1))
    )
    return np.asarray(np.sum(found, axis=0))

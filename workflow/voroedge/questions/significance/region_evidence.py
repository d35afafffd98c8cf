"""The evidence for an excess over a known background, in one region or scattered over many.

In a region with an excess of strength s, an event that counts v is 1 + s v times as likely as
without.
"""

import numpy as np
from scipy.sparse import csc_array
from scipy.special import logsumexp

from voroedge.core.array_types import Bools, Floats, Ints, Singles
from voroedge.questions.significance.contrast import Contrast
from voroedge.questions.significance.evidence import Experiment
from voroedge.questions.significance.hypotheses import LEAST_Z, TILE_SHARES, Hypotheses, Nuisances
from voroedge.questions.significance.regions import families

_MOST_FACTOR = 77  # By which an excess raises the density.
_STRENGTH_STEP = 1.75
_MOST_STAKE = 0.98


class RegionEvidence:
    """An `ExcessEvidence`. favoured, imbalance: as for `families`."""

    def __init__(self, contrast: Contrast, favoured: int | None, imbalance: Floats | None) -> None:
        gains, losses, chances = contrast.gains, contrast.losses, contrast.chances
        stakes = np.minimum(_strengths(contrast), _MOST_STAKE / contrast.risks[:, None])
        won, lost = np.log1p(stakes * gains[:, None]), np.log1p(-stakes * losses[:, None])
        raised = chances[:, None] * np.exp(won)
        self._chances = raised.astype(np.float32)
        self._steps = (won - lost).astype(np.float32)
        # An experiment's scores are the sum of these over its gains, less their mean.
        self._design = contrast.design * (gains + losses)[:, None]
        self._mean_scores = chances @ self._design
        self.observed = Experiment(contrast.values > 0, np.zeros(len(self._mean_scores)))

        every = families(contrast.pairings, contrast.is_data, favoured, imbalance)
        # Several families share their cells.
        distinct = list({id(one.cell): one for one in every}.values())
        starts = np.cumsum([0, *(one.members.shape[1] for one in distinct)])
        places = {id(one.cell): slice(*starts[k : k + 2]) for k, one in enumerate(distinct)}
        self._places, self._cell_count = [places[id(one.cell)] for one in every], starts[-1]
        self._cells = np.column_stack([one.cell for one in distinct]).astype(np.int32)
        self._cells += starts[:-1].astype(np.int32)

        self._all_lost = self._summed(lost)
        variances = chances * (1 - chances)
        drifts = raised - chances[:, None]
        added = np.maximum(raised * (1 - raised) - variances[:, None], 0)
        moments = [
            self._summed(lost + raised * self._steps),
            *(self._summed(drifts * column[:, None]) for column in self._design.T),
            *(self._summed(added * column[:, None] ** 2) for column in self._design.T),
        ]
        information = variances @ self._design**2
        nuisances = Nuisances(information, variances @ np.abs(self._design) ** 3 / information)
        of_cells = np.stack(moments, axis=-1).astype(np.float32)
        self._families = [
            Hypotheses.of(one, of_cells[place], nuisances)
            for one, place in zip(every, self._places, strict=True)
        ]
        self._firsts = np.cumsum([0, *(len(one.mean) for one in self._families)])
        self.pairing: Ints = np.repeat([one.pairing for one in every], np.diff(self._firsts))
        log_prior = np.concatenate([one.log_prior for one in self._families])
        self.log_prior: Floats = log_prior - logsumexp(log_prior)
        self.mean: Floats = np.concatenate([one.mean for one in self._families])
        self.spread: Floats = np.sqrt(2 * np.maximum(self.mean, 0.1))

    def log_ratios(self, experiments: list[Experiment]) -> Floats:
        of_cells = self._of_cells(experiments)
        scores = np.column_stack([one.scores for one in experiments]).astype(np.float32)
        parts = zip(self._families, self._places, strict=True)
        return np.vstack([one.log_ratios(of_cells[place], scores) for one, place in parts])

    def experiment(self, hypothesis: int | None, rng: np.random.Generator) -> Experiment:
        """The constraints are drawn anew too, as the measurements that they stand for would be."""
        chances, noise, error = self._chances[:, -1], rng.normal(size=len(self._mean_scores)), 0.0
        if hypothesis is not None:
            own, _, index = self._find(hypothesis)
            regions = own.region[index : index + 1]
            if own.family.is_scattered:
                is_raised = rng.random(len(own.family.members)) < TILE_SHARES[own.region[index]]
                regions = np.flatnonzero(is_raised)
            levels = own.levels[own.level[index]] + own.family.steps_weaker(regions)
            strengths = np.minimum(levels, self._chances.shape[1] - 1).astype(np.int64)
            chances = self._chances[np.arange(len(chances)), strengths[own.family.cell]]
            if len(shifts := own.shifts[index].astype(np.float64)):
                tilted = chances * np.exp(np.clip(-self._design @ shifts, -50, 50))
                norms = 1 - chances + tilted
                exact = np.log(norms).sum() + shifts @ (self._mean_scores + shifts / 2)
                chances, noise = tilted / norms, noise - shifts
                error = exact - own.log_normaliser(index, regions)
        is_gain = rng.random(len(chances), np.float32) < chances
        return Experiment(is_gain, is_gain @ self._design - self._mean_scores + noise, error)

    def excess_sizes(self, hypothesis: int) -> Floats:
        """Of scattered ones, the tiles that more likely than not hold an excess."""
        own, place, index = self._find(hypothesis)
        members, regions = own.family.members, own.region[index : index + 1]
        if own.family.is_scattered:
            level = own.levels[own.level[index]]
            sums = members @ self._of_cells([self.observed])[place, level, 0]
            even = np.log(1 / TILE_SHARES[own.region[index]] - 1)
            regions = np.flatnonzero(sums >= min(even, sums.max()))
        return (_STRENGTH_STEP ** -own.family.steps_weaker(regions))[own.family.cell]

    def _of_cells(self, experiments: list[Experiment]) -> Singles:
        sums = [self._summed(self._steps, one.is_gain) + self._all_lost for one in experiments]
        return np.stack(sums, axis=-1).astype(np.float32)

    def _summed(self, values: Floats, which: Bools | None = None) -> Floats:
        events = slice(None) if which is None else np.flatnonzero(which)
        cells = self._cells[events]
        starts = np.arange(0, cells.size + 1, cells.shape[1], dtype=np.int32)
        shape = self._cell_count, len(cells)
        members = csc_array((np.ones(cells.size), cells.ravel(), starts), shape)
        return np.asarray(members @ values[events].astype(np.float32))

    def _find(self, hypothesis: int) -> tuple[Hypotheses, slice, int]:
        """Its family, the place of that one's cells, and its own place in the family."""
        family = int(np.searchsorted(self._firsts, hypothesis, "right")) - 1
        return self._families[family], self._places[family], int(hypothesis - self._firsts[family])


def _strengths(contrast: Contrast) -> Floats:
    """From the largest to one that shows only in all the events together, and then 0."""
    gains, losses, chances = contrast.gains, contrast.losses, contrast.chances
    gain, loss = np.array([chances @ gains**2, (1 - chances) @ losses**2]) / (chances @ gains)
    weakest = 2 * LEAST_Z * (gain + loss) / np.sqrt(gains @ losses)
    count = np.log(np.log(_MOST_FACTOR) / weakest) / np.log(_STRENGTH_STEP)
    factors = np.r_[_MOST_FACTOR ** (_STRENGTH_STEP ** -np.arange(max(round(count), 1) + 2)), 1]
    return np.asarray((factors - 1) / (gain + loss * factors))

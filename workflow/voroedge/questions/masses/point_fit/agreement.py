"""The points beside a large sample of the fitted model: a goodness of fit, and histograms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import fold, phase_space_points, unfold
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.drell_yan import Peak
from voroedge.questions.comparison import Comparison, invariant_masses
from voroedge.questions.masses.point_fit.likelihood import BACKGROUND, Maximum, PointLikelihood
from voroedge.questions.masses.point_fit.signal_density import SignalDensity
from voroedge.stats import goodness

_SIZE = 300_000
_EVENTS_IN_A_BIN = 50
_TOLERANCE = 0.05  # A polynomial follows a real background no more closely.


def smeared(squares: Floats, jet: float, lepton: float, rng: np.random.Generator) -> Floats:
    j, near, far = 1 + rng.normal(size=(3, len(squares))) * [[jet], [lepton], [lepton]]
    return np.asarray(squares * np.column_stack([j * near, near * far, j * far]))


@dataclass(frozen=True)
class Agreement:
    """signal: at the data's points. model: for each part, such points and the weight of one."""

    signal: SignalDensity
    model: dict[str, tuple[Floats, float]]

    @classmethod
    def of(
        cls, best: Maximum, likelihood: PointLikelihood, rng: np.random.Generator
    ) -> "Agreement":
        parts, box, count = [], likelihood.signal.box, len(likelihood.signal.points)
        ends, ratio = np.exp(best.at[:3]), expit(best.at[3])
        for share, jet in likelihood.blurs(best.jet):
            exact = phase_space_points(rng.random((int(share * _SIZE), 3)), ends, ratio)
            parts.append(smeared(exact, jet, likelihood.lepton_with(jet), rng))
        signal = fold(np.vstack(parts)) if likelihood.signal.is_folded else np.vstack(parts)
        signal = box.to_unit_cube(signal[box.contains(signal)])
        background = replace(likelihood.null, coefficients=best.at[BACKGROUND]).sample(_SIZE, rng)
        model = {
            "background": (background, count * (1 - best.fraction) / _SIZE),
            "cascade": (signal, count * best.fraction / max(len(signal), 1)),
        }
        return cls(likelihood.signal, model)

    @property
    def p_value(self) -> float:
        """Round the Z, along each axis, and in three dimensions if the points suffice."""
        groups = len(self.signal.points) / _EVENTS_IN_A_BIN
        along, side = int(np.clip(2 * groups, 4, 40)), min(int(groups ** (1 / 3)), 9)
        grids = [*(1 + (along - 1) * np.eye(3, dtype=int)), *[[side] * 3] * (side >= 3)]
        round_z = (Z_MASS + np.array([-15, -3, 3, 15])) ** 2
        ll = 2 if self.signal.is_folded else 1
        cuts: list[Floats] = [np.zeros(0)] * 3
        cuts[ll] = self.signal.box.to_unit_cube(round_z[:, None])[:, ll]
        of_model = goodness.worst_of(*map(self._p_value, [cuts, *map(self._even_cuts, grids)]))
        # The model has no Z, and a cascade would patch its tails.
        return min(of_model, Peak.of(self._masses(self.signal.points)["m_ll"]).p_value)

    def comparisons(self) -> list[Comparison]:
        parts = {name: (self._masses(one), weight) for name, (one, weight) in self.model.items()}
        return [
            Comparison.of(
                name,
                "points",
                (values, np.ones(len(values))),
                {key: (own[name], np.full(len(own[name]), w)) for key, (own, w) in parts.items()},
                (values.min(), 1.05 * float(np.quantile(values, 0.99))),
            )
            for name, values in self._masses(self.signal.points).items()
        ]

    def _masses(self, points: Floats) -> dict[str, Floats]:
        squares, is_folded = self.signal.box.from_unit_cube(points), self.signal.is_folded
        one, ll, two = (unfold(squares, False) if is_folded else squares).T
        return invariant_masses(one, two, ll, is_folded)

    def _even_cuts(self, grid: Sequence[int]) -> list[Floats]:
        """grid: how many equally filled bins each axis has."""
        axes = zip(self.signal.points.T, grid, strict=True)
        return [np.quantile(column, np.arange(1, count) / count) for column, count in axes]

    def _p_value(self, cuts: list[Floats]) -> float | None:
        grid = [len(cut) + 1 for cut in cuts]

        def counts(sample: Floats) -> Floats:
            bins = np.zeros(len(sample), np.int16)
            for cut, axis in zip(cuts, np.ascontiguousarray(sample.T), strict=True):
                bins *= len(cut) + 1
                for edge in cut:  # For so few, far quicker than a search.
                    bins += axis > edge
            return np.bincount(bins, minlength=math.prod(grid)) * 1.0

        expected, variance = np.zeros((2, math.prod(grid)))
        for sample, weight in self.model.values():
            own = weight * counts(sample)
            expected, variance = expected + own, variance + (1 + weight) * own
        misses = goodness.residuals(counts(self.signal.points), expected, variance, _TOLERANCE)[0]
        return goodness.chi_square_p(misses)

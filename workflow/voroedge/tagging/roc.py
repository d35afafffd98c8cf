"""ROC curves of edge cells against bulk cells, and the numbers that sum one up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Bools, Floats
from voroedge.core.colours import axes_or_current
from voroedge.core.errors import InputError
from voroedge.core.summaries import Summarised, Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS = 2000


@dataclass(frozen=True, repr=False)
class RocCurve(Summarised):
    """What `roc_curve` returns: the cells that pass each cut, from none to all.

    The curve is straight between its points: cells with the same score pass in random order.

    Parameters
    ----------
    edge, bulk : array of shape (k,)
        How many of either kind pass.

    Examples
    --------
    >>> curve = voroedge.roc_curve([4, 3, 2, 1], [True, False, True, False])
    >>> curve.edge_efficiency_at(0.25)
    0.5
    """

    edge: Floats
    bulk: Floats

    @property
    def edge_efficiency(self) -> Floats:
        return np.asarray(self.edge / self.edge[-1])

    @property
    def bulk_efficiency(self) -> Floats:
        return np.asarray(self.bulk / self.bulk[-1])

    @property
    def gini(self) -> float:
        """Twice the area under the curve, less one."""
        return 2 * float(np.trapezoid(self.edge_efficiency, self.bulk_efficiency)) - 1

    def edge_efficiency_at(self, bulk_efficiency: float) -> float:
        """The largest share of edge cells that passes with this share of bulk cells."""
        return _highest_at(bulk_efficiency, self.bulk_efficiency, self.edge_efficiency)

    def bulk_efficiency_at(self, edge_efficiency: float) -> float:
        """The smallest share of bulk cells that passes with this share of edge cells."""
        rejected = 1 - self.edge_efficiency[::-1], 1 - self.bulk_efficiency[::-1]
        return 1 - _highest_at(1 - edge_efficiency, *rejected)

    def best_s_over_b(self, min_bulk_efficiency: float = 0.001) -> float:
        """The largest edge / bulk. The floor keeps a handful of cells from deciding it."""
        return self._best(1.0, min_bulk_efficiency)

    def best_s_over_sqrt_b(self, min_bulk_efficiency: float = 0.001) -> float:
        """The largest edge / sqrt(bulk), with the same floor."""
        return self._best(0.5, min_bulk_efficiency)

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
        """Draws the edge efficiency against the bulk efficiency.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current one.
        label : str, optional
            For the legend, which adds the Gini.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax, name = axes_or_current(ax), ", ".join(filter(None, [label, f"Gini {self.gini:.2f}"]))
        ax.plot([0, 1], [0, 1], color="0.75", linewidth=0.6)
        ax.plot(self.bulk_efficiency, self.edge_efficiency, label=name)
        ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="bulk efficiency", ylabel="edge efficiency")
        ax.legend(loc="lower right", frameon=False)
        return ax

    def _summary(self) -> Summary:
        rows = [["edge cells", f"{self.edge[-1]:,.0f}"], ["bulk cells", f"{self.bulk[-1]:,.0f}"]]
        rows.append(["Gini", f"{self.gini:.3f}"])
        for bulk in 0.01, 0.1:
            rows.append(
                [
                    f"edge cells kept with {bulk:.0%} of the bulk",
                    f"{self.edge_efficiency_at(bulk):.1%}",
                ]
            )
        return Summary("ROC curve", rows)

    def _best(self, power: float, floor: float) -> float:
        if not 0 < floor <= 1:
            raise InputError(f"min_bulk_efficiency must lie in (0, 1], not {floor}")
        above = self.bulk_efficiency >= floor
        edge = np.append(self.edge[above], self.edge_efficiency_at(floor) * self.edge[-1])
        bulk = np.append(self.bulk[above], floor * self.bulk[-1])
        return float((edge / bulk**power).max())


def _highest_at(position: float, x: Floats, y: Floats) -> float:
    """The top of a rising polyline at `position`; np.interp is undefined on vertical steps."""
    if not 0 <= position <= 1:
        raise InputError("an efficiency must lie between 0 and 1")
    last = int(np.searchsorted(x, position, side="right")) - 1
    return float(np.interp(position, x[last : last + 2], y[last : last + 2]))


def curve_from_counts(edge: ArrayLike, bulk: ArrayLike) -> RocCurve:
    """From the cells at each score, lowest score first."""
    curve = RocCurve(*(np.append(0.0, np.cumsum(np.flip(counts))) for counts in (edge, bulk)))
    if not (curve.edge[-1] > 0 and curve.bulk[-1] > 0):
        raise InputError("a ROC curve needs at least one edge cell and one bulk cell")
    return curve


def roc_curve(score: ArrayLike, is_edge: ArrayLike) -> RocCurve:
    """How well a cut on a score tells edge cells from bulk cells, for every threshold.

    See Debnath et al., Eur. Phys. J. C 76, 645, appendix.

    Parameters
    ----------
    score : array of shape (n,)
        Higher is more like an edge. Cells whose score is NaN are left out.
    is_edge : array of shape (n,)
        Whether the true boundary crosses the cell.

    Returns
    -------
    RocCurve

    Examples
    --------
    >>> voroedge.roc_curve([4, 3, 2, 1], [True, False, True, False]).gini
    0.5
    """
    scores, truth = np.asarray(score, dtype=np.float64), np.asarray(is_edge)
    if scores.ndim != 1 or scores.shape != truth.shape:
        raise InputError(f"score and is_edge need one shape (n,): {scores.shape}, {truth.shape}")
    if not np.isin(truth, (0, 1)).all():
        raise InputError("is_edge must hold only true and false")
    known = ~np.isnan(scores)
    level = np.unique(scores[known], return_inverse=True)[1]
    return curve_from_counts(*(np.bincount(level, truth[known] == kind) for kind in (1, 0)))


def pooled_curve(scores: Sequence[Floats], is_edge: Sequence[Bools]) -> tuple[RocCurve, float]:
    """Of several experiments together, with the Gini's error from leaving out one at a time."""
    score, count = np.concatenate(scores), len(scores)
    experiment = np.repeat(np.arange(count), [len(one) for one in scores])
    known = ~np.isnan(score)
    level = np.searchsorted(
        np.quantile(score[known], np.arange(1, _LEVELS) / _LEVELS), score[known]
    )
    counts = np.zeros((count, 2, _LEVELS))
    np.add.at(counts, (experiment[known], 1 - np.concatenate(is_edge)[known], level), 1)
    total = counts.sum(axis=0)
    without = [curve_from_counts(*total - one).gini for one in counts]
    return curve_from_counts(*total), float(np.std(without) * np.sqrt(count - 1))

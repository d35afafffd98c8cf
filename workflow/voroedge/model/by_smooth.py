"""A smooth density fitted to the data as their background, where one can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.ranks import in_ranks
from voroedge.core.seeds import stream
from voroedge.kinematics.constants import J_PSI_MASS, UPSILON_MASS, Z_MASS
from voroedge.model.drell_yan import Peak
from voroedge.model.events import LEAST_POINTS, EventPoints
from voroedge.model.pairs import dilepton_masses
from voroedge.model.smooth_density import Smooth, fit_smooth
from voroedge.model.thresholds import gap_round_z

_MOST_DEGREE, _PLAIN_DEGREE = 5, 2
_STEEP = 10
# Of the gain over the plain degree, times the decades that the density spans. Beyond about twice
# this, ttbar's own ridges and endpoints pass for a signal.
_MOST_STRAIN = 300
_MOST_DEPENDENCE = 0.03  # The axes' mutual information. The bundled ttbar has 0.2.
_RESONANCES = {"Z": Z_MASS, "J/psi": J_PSI_MASS, "Upsilon": UPSILON_MASS}
_PEAK_ERRORS = 2
_ADVICE = "Give --background FILE, or event files with their different-flavour events"


@dataclass(frozen=True)
class SmoothFit:
    """points: the data, unweighted. fall: a fit of degree 1, if the density is steep.

    is_in_ranks: whether the model is of the points' ranks, with each axis's own shape taken out.
    """

    points: Floats
    model: Smooth
    fall: Smooth | None = None
    is_in_ranks: bool = False

    @property
    def is_steep(self) -> bool:
        return self.fall is not None or self.is_in_ranks

    def relief(self, points: Floats) -> Floats:
        """The log of the density, without its steep fall."""
        if self.is_in_ranks:
            points = np.column_stack([np.interp(x, *knots) for x, knots in self._by_axis(points)])
        return np.log(self.model.density(points) / (self.fall.density(points) if self.fall else 1))

    def quantiles(self, shares: Floats) -> Floats:
        """Points with the fitted density, from uniform ones."""
        points = self.model.quantiles(shares)
        if not self.is_in_ranks:
            return points
        return np.column_stack([np.interp(x, *knots[::-1]) for x, knots in self._by_axis(points)])

    def _by_axis(self, points: Floats) -> Iterator[tuple[Floats, tuple[Floats, Floats]]]:
        """Each of their columns, with the data's sorted values there and the ranks of those."""
        ranks = np.linspace(0, 1, len(self.points))
        return zip(points.T, ((own, ranks) for own in np.sort(self.points.T)), strict=True)


def smooth_fit_to(events: EventPoints, z_veto: float, seed: int) -> SmoothFit | str:
    """Or why none can be trusted, as when the dilepton masses have a peak that is no news."""
    if len(mass := dilepton_masses(events)):
        if z_veto or (events.data.has_events and gap_round_z(mass)):
            return "the Z window was removed from them, which leaves two sharp edges"
        for name, centre in _RESONANCES.items():
            peak = Peak.of(mass, events.weight, centre)
            if peak.count > _PEAK_ERRORS * peak.error:
                return f"their dilepton mass has a {name} peak. {_ADVICE}"
    return smooth_fit(events.one_row_each(), events.weight, seed)


def smooth_fit(points: Floats, weight: Floats, seed: int) -> SmoothFit | str:
    """weight: at most 1. An event is kept with that chance."""
    if (weight < 0).any():
        return f"some weights are negative. {_ADVICE}"
    points = points[stream(seed, "unweighting").random(len(points)) < weight]
    if len(points) < LEAST_POINTS:
        return f"their weights differ so much that unweighting leaves {len(points)}. {_ADVICE}"
    model = fit_smooth(points, _MOST_DEGREE)
    density = model.density(points)
    low, high = np.quantile(density, [0.02, 0.98])
    if high < _STEEP * low:
        return SmoothFit(points, model)
    gain = np.log(density / fit_smooth(points, _PLAIN_DEGREE).density(points)).sum()
    if gain * np.log10(high / low) <= _MOST_STRAIN:
        return SmoothFit(points, model, fit_smooth(points, 1))
    # Where that shape is the axes' own, a boundary still shows in how they depend on each other.
    ranks = in_ranks(points)
    of_ranks = fit_smooth(ranks, _MOST_DEGREE)
    if points.shape[1] > 1 and np.log(of_ranks.density(ranks)).mean() < _MOST_DEPENDENCE:
        return SmoothFit(points, of_ranks, is_in_ranks=True)
    return (
        f"their density changes {high / low:,.0f}-fold and has a shape of its own, which cannot "
        f"be told from a signal's. {_ADVICE}"
    )

"""The data less their background, in the regions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from voroedge.core.array_types import Bools, Floats
from voroedge.questions.masses.folding.regions import Regions
from voroedge.questions.masses.folding.rows import Rows

_STRAYS = 0.02  # Of the mean count. So no lone row where the toys have none decides the fit.


@dataclass(frozen=True)
class Entries:
    """The events of the data and of the samples that predict their background.

    weight: (n,), in units in which the data scatter like counts. The background's are subtracted.
    errors: (n, k), the relative change of each weight by k independent pulls.
    forecast: the expected counts, where a simulation only stands for the data.
    """

    rows: Rows
    weight: Floats
    is_data: Bools
    errors: Floats
    forecast: "Callable[[Regions], Counts] | None" = None

    def counted_in(self, regions: Regions) -> "Counts":
        return self.forecast(regions) if self.forecast else Counts(self, regions)

    def take(self, which: Bools) -> "Entries":
        """The others keep their places, with no row and no weight."""
        rows = self.rows.take(which[self.rows.event])
        return replace(self, rows=rows, weight=self.weight * which)

    @property
    def data(self) -> Rows:
        return self.rows.take(self.is_data[self.rows.event])

    @property
    def excess(self) -> float:
        """In events."""
        return float(self.weight.sum())

    @property
    def information(self) -> float:
        """So many events without background would measure that excess as well."""
        if self.forecast:
            return self.excess
        return max(self.excess, 0) ** 2 / float(self.weight @ self.weight + 1e-30)

    @property
    def size(self) -> tuple[float, float]:
        """The excess, and its error."""
        return self.excess, float(np.linalg.norm(np.r_[self.weight, self.weight @ self.errors]))

    def quantiles(self, values: Floats, shares: Floats | float) -> Floats:
        """Of the excess. values: (..., rows)."""
        order, weight = values.argsort(axis=None), self.weight[self.rows.event]
        below = np.broadcast_to(weight, values.shape).ravel()[order].cumsum()
        # The subtraction makes it fall here and there.
        below = np.maximum.accumulate(below) + np.minimum.accumulate(below[::-1])[::-1]
        below += np.linspace(0, 0.02 * np.ptp(below) + 1, len(below))
        return np.asarray(
            np.interp(shares, (below - below[0]) / np.ptp(below), values.ravel()[order])
        )


@dataclass(frozen=True)
class Counts:
    """A subtracted count plus its background's variance scatters like a Poisson number.

    So the background needs no model. Only that variance is smoothed, which brings no bias.
    """

    entries: Entries
    regions: Regions

    @cached_property
    def of_events(self) -> csr_array:
        """(n, bins): what each adds to each."""
        rows, weight = self.entries.rows, self.entries.weight
        places, shape = (rows.event, np.arange(len(rows.event))), (len(weight), len(rows.event))
        return csr_array((weight[rows.event], places), shape) @ self.regions.members(rows)

    @cached_property
    def excess(self) -> Floats:
        return np.asarray(self.of_events.sum(axis=0))

    @cached_property
    def background(self) -> Floats:
        """Smoothed."""
        return np.maximum(-self.regions.smoothed(self.of_events.T @ ~self.entries.is_data), 0)

    @cached_property
    def floor(self) -> Floats:
        """What is added to the data and to the model alike."""
        strays = _STRAYS * max(self.excess.sum(), 1) / len(self.regions)
        return self.background + self._noise + strays

    @cached_property
    def shifts(self) -> Floats:
        """(pulls, bins): how the background moves."""
        return -self.regions.smoothed(self.of_events.T @ self.entries.errors).T

    def scatter(self, factors: Floats) -> Floats:
        """(k, k): the covariance of the sums of the counts times each of the factors (k, bins).

        The rows of an event share its particles and its weight, and soft regions share their rows.
        Summing over whole events takes all that in.
        """
        own = self.of_events @ factors.T
        return np.asarray(own.T @ own)

    @property
    def _noise(self) -> Floats:
        """The variance of the background's estimate."""
        return self.regions.smoothed(
            self.of_events.T @ (~self.entries.is_data * self.entries.weight)
        )


@dataclass(frozen=True)
class ExpectedCounts(Counts):
    """For a forecast, whose entries are the background's alone.

    signal: (bins,). softness: the variance of the counts' smooth sums, over that of plain counts.
    """

    signal: Floats
    softness: float
    has_control: bool

    @cached_property
    def excess(self) -> Floats:
        return self.signal

    def scatter(self, factors: Floats) -> Floats:
        return np.asarray(self.softness * (factors * (self.signal + self.floor)) @ factors.T)

    @property
    def _noise(self) -> Floats:
        return self.background * self.has_control

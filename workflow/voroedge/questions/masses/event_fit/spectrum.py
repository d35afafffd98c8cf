"""The dilepton masses of the data and of their control, in narrow bins."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.model.flavor_ratio import LEAST_MASS
from voroedge.model.mass_bins import STEP, MassBins
from voroedge.model.model import Factor

# In ln(m). Thresholds and efficiencies change the ratio no faster.
_RATIO_SMOOTHING = 0.25


@dataclass(frozen=True)
class Ratio:
    """The data's background over the control, known at the masses of some events."""

    mass: Floats
    factor: Factor

    def in_bins(self, bins: MassBins) -> Factor:
        values = np.column_stack([np.ones(len(self.mass)), self.factor.nominal, self.factor.errors])
        sums = np.array([bins.smoothed(self.mass, one, _RATIO_SMOOTHING) for one in values.T])
        # Far from any event the mean stands in.
        sums += 1e-3 * STEP * values.mean(axis=0)[:, None]
        return Factor(sums[1] / sums[0], (sums[2:] / sums[0]).T)


@dataclass(frozen=True)
class Spectrum:
    """data: the events that may hold a signal. control: those that hold none.

    ratio: None if there is no control, as opposed to an empty one.
    lepton_resolution: what is expected, for each lepton; 0 for partons, which do not radiate.
    is_control_apart: whether the control is a file of its own, which may have a Z peak too.
    gaps: the ranges of the mass, in GeV, that were cut from the data.
    """

    data: Dileptons
    control: Dileptons
    ratio: Ratio | None
    lepton_resolution: float
    is_control_apart: bool = False
    gaps: tuple[tuple[float, float], ...] = ()

    @cached_property
    def edges(self) -> Floats:
        """In ln(m). They leave out the few events at either end."""
        masses = np.concatenate([self.data.mass, self.control.mass])
        low, high = np.log(np.quantile(masses, [0.002, 0.999]))
        low = max(low - STEP / 2, np.log(LEAST_MASS))
        return np.arange(low, max(high, low) + 0.25, STEP)

    @cached_property
    def bins(self) -> MassBins:
        return MassBins(self.edges)

    @property
    def centres(self) -> Floats:
        return self.bins.centres

    @cached_property
    def is_open(self) -> Bools:
        """For each bin, whether it lies clear of the gaps."""
        masses, is_open = np.exp(self.edges), np.ones(len(self.centres), bool)
        for low, high in self.gaps:
            is_open &= (masses[1:] <= low) | (masses[:-1] >= high)
        return is_open

    def bin_of(self, masses: Floats) -> Ints:
        """-1 outside the bins."""
        bins = np.searchsorted(self.edges, np.log(masses)) - 1
        return np.where(bins < len(self.centres), bins, -1)

    @cached_property
    def counts(self) -> Floats:
        """The data's bins, then the control's."""
        return self._summed(1)

    @cached_property
    def squared_weights(self) -> Floats:
        return self._summed(2)

    @cached_property
    def ratios(self) -> Factor:
        """In each bin."""
        if self.ratio is None:
            return Factor(np.ones(len(self.centres)), np.zeros((len(self.centres), 0)))
        return self.ratio.in_bins(self.bins)

    def take(self, of_data: Bools, of_control: Bools) -> "Spectrum":
        return replace(self, data=self.data.take(of_data), control=self.control.take(of_control))

    def _summed(self, power: int) -> Floats:
        samples = ((np.log(one.mass), one.weight**power) for one in (self.data, self.control))
        sums = [np.histogram(x, self.edges, weights=w)[0] * self.is_open for x, w in samples]
        return np.concatenate(sums).astype(float)

"""Bins of the dilepton mass, narrow and even in ln(m), so that a resolution is a convolution."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import gaussian_filter1d

from voroedge.core.array_types import Floats

STEP = 0.005
_RADIATION_REACH = 0.1
_PADDING = 200


@dataclass(frozen=True)
class MassBins:
    """edges: in ln(m / GeV), STEP apart."""

    edges: Floats

    @cached_property
    def centres(self) -> Floats:
        return self.edges[1:] - STEP / 2

    @cached_property
    def padded_edges(self) -> Floats:
        """With room on either side for what the resolution carries in."""
        size = next_fast_len(len(self.centres) + 2 * _PADDING, real=True)
        return np.asarray(self.edges[0] + STEP * (np.arange(size + 1) - _PADDING))

    def measured(
        self, true: Floats, log_resolution: ArrayLike, radiation: ArrayLike, width: ArrayLike
    ) -> Floats:
        """From counts in the padded bins."""
        sizes = np.array([np.exp(2 * np.asarray(log_resolution)), radiation, width])
        blurred = irfft(rfft(true) * np.exp(sizes @ self._kernels), len(true))
        return np.asarray(np.maximum(blurred[_PADDING : _PADDING + len(self.centres)], 0))

    def radiated(self, counts: Floats, radiation: float) -> Floats:
        """(..., bins), once the leptons have radiated."""
        size = len(self.padded_edges) - 1
        moved = irfft(rfft(counts, size) * np.exp(radiation * self._kernels[1]), size)
        return np.asarray(np.maximum(moved[..., : len(self.centres)], 0))

    def smoothed(self, mass: Floats, weight: Floats, width: float) -> Floats:
        """Their histogram, with each event spread over that width of ln(m)."""
        logs = np.clip(np.log(mass), *self.centres[[0, -1]])
        counts = np.histogram(logs, self.edges, weights=weight)[0].astype(float)
        return np.asarray(gaussian_filter1d(counts, width / STEP))

    def at(self, counts: Floats, mass: Floats) -> Floats:
        return np.asarray(np.interp(np.log(mass), self.centres, counts))

    def between(self, counts: Floats, low: float, high: float) -> float:
        masses = np.exp(self.centres)
        return float(counts[(masses > low) & (masses <= high)].sum())

    @cached_property
    def _kernels(self) -> Floats:
        """Log Fourier transforms of a Gaussian, a radiative tail and a Lorentzian, on the bins.

        Unlike those of the continuum, these give no negative count, however narrow they are.
        """
        size = len(self.padded_edges) - 1
        turn, kept = 2 * np.pi * np.arange(size // 2 + 1) / size, 1 - STEP / _RADIATION_REACH
        tail = np.log((1 - kept) / (1 - kept * np.exp(1j * turn)))
        return np.array([(np.cos(turn) - 1) / STEP**2, tail, -2 * np.sin(turn / 2) / STEP])


ALL_MASSES = MassBins(np.arange(0, np.log(5000), STEP))

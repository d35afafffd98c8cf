"""The jet's response, ln(measured / true energy): a Gaussian core with a tail on either side."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import log_ndtr, ndtr

from voroedge.core.array_types import Floats, Ints
from voroedge.core.derivatives import linearised

_REACH, _POINTS = 4.5, 241
_OFFSETS = np.sinh(np.linspace(-_REACH, _REACH, _POINTS)) / 10
_STEP = 1e-4
NEGLIGIBLE = 1e-10
"""Smaller shares are dropped, since their products underflow, which is very slow."""


@dataclass(frozen=True)
class Response:
    """offsets: (true size, border of a bin), from the core's centre to that border.

    form: ln of the core's width, ln of the low and the high tail's share over the core's, and
    ln of their two lengths.
    """

    offsets: Floats
    form: Floats

    @cached_property
    def matrix(self) -> Floats:
        """(true size, bin)"""
        matrix = self._binned(_table(*self.form.tolist()))[0]
        return np.asarray(matrix * (matrix > NEGLIGIBLE))

    def slopes(self) -> Floats:
        """Of `matrix`: by the centre, then by each number of the form."""

        def tables(moved: Floats) -> Floats:
            return _below(moved[:, 1:], _OFFSETS - moved[:, :1])

        slopes = self._binned(linearised(tables, np.r_[0, self.form], _STEP, vectorised=True)[1])
        return np.asarray(slopes * (np.abs(slopes) > NEGLIGIBLE))

    def _binned(self, tables: Floats) -> Floats:
        lower, beyond = self._places
        below = tables.take(lower, axis=1) + np.diff(tables).take(lower, axis=1) * beyond
        return np.asarray(np.diff(below), np.float32)

    @cached_property
    def _places(self) -> tuple[Ints, Floats]:
        offsets = np.clip(self.offsets, _OFFSETS[0], _OFFSETS[-1])
        places = (np.arcsinh(10 * offsets) / _REACH + 1) * ((_POINTS - 1) / 2)
        lower = np.minimum(places.astype(np.int64), _POINTS - 2)
        return lower, (offsets - _OFFSETS[lower]) / np.diff(_OFFSETS)[lower]


@lru_cache(16)
def _table(*form: float) -> Floats:
    """Kept, since a scan of the jet edge moves the centre alone."""
    return _below(np.array([form]), _OFFSETS)


def _below(forms: Floats, offsets: Floats) -> Floats:
    """(forms, offsets): the chance of a response below each."""
    core, *odds = np.exp(forms.T[:3, :, None])
    chances = ndtr(offsets / core)
    for side, own, length in zip((-1, 1), odds, np.exp(forms.T[3:, :, None]), strict=True):
        steepness, pulls = core / length, side * offsets / core
        tail = np.exp(steepness**2 / 2 - steepness * pulls + log_ndtr(pulls - steepness))
        chances -= side * own / (1 + sum(odds)) * tail
    chances[:, [0, -1]] = 0, 1
    return np.asarray(chances)

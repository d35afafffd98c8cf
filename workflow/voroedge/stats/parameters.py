"""A fit's named parameters, with their limits and their Gaussian constraints."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats, Ints

Values = dict[str, Floats]


@dataclass(frozen=True)
class Parameter:
    """One number or several. A `width` of infinity leaves it without a constraint."""

    centre: ArrayLike
    width: ArrayLike = np.inf
    low: ArrayLike = -np.inf
    high: ArrayLike = np.inf


@dataclass(frozen=True)
class Parameters:
    """Named parameters laid out in one vector. precision: the constraints' inverse covariance."""

    places: dict[str, Ints]
    centre: Floats
    precision: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, named: Mapping[str, Parameter]) -> "Parameters":
        places: dict[str, Ints] = {}
        parts, count = [], 0
        for name, one in named.items():
            fields = np.broadcast_arrays(one.centre, one.width, one.low, one.high)
            places[name] = count + np.arange(fields[0].size).reshape(fields[0].shape)
            parts.append(np.reshape(fields, (4, -1)))
            count += fields[0].size
        centre, width, low, high = np.hstack(parts).astype(np.float64)
        return cls(places, centre, np.diag(width**-2.0), low, high)

    def named(self, at: Floats) -> Values:
        return {name: at[place] for name, place in self.places.items()}

    def indices(self, names: Iterable[str]) -> Ints:
        return np.concatenate([np.zeros(0, int), *(self.places[name].ravel() for name in names)])

    @cached_property
    def widths(self) -> Floats:
        """Of the constraints; huge for a parameter that has none."""
        covariance = np.linalg.inv(self.precision + 1e-30 * np.eye(len(self.centre)))
        return np.asarray(np.sqrt(np.diag(covariance)))

    def penalty(self, at: Floats) -> float:
        return float((at - self.centre) @ self.precision @ (at - self.centre) / 2)

    def changed(self, at: Floats, **values: ArrayLike) -> Floats:
        at = at.copy()
        for name, value in values.items():
            at[self.places[name]] = value
        return at

    def centre_with(self, **values: ArrayLike) -> Floats:
        return self.changed(self.centre, **values)

    def constrained(self, names: list[str], centre: Floats, covariance: Floats) -> "Parameters":
        """With another constraint on these, which must have none in common with the rest."""
        own, centres, precision = self.indices(names), self.centre.copy(), self.precision.copy()
        centres[own], precision[np.ix_(own, own)] = centre, np.linalg.inv(covariance)
        return replace(self, centre=centres, precision=precision)

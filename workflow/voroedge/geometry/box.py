"""The box that cells are clipped to, and the checks on the points inside it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from voroedge.arrays import Bools, Floats
from voroedge.errors import InputError


@dataclass(frozen=True)
class Box:
    """Opposite corners, each of shape (d,)."""

    lower: Floats
    upper: Floats

    @classmethod
    def cube(cls, lower: float, upper: float, dimension: int) -> "Box":
        return cls(np.full(dimension, float(lower)), np.full(dimension, float(upper)))

    @property
    def volume(self) -> float:
        return float(np.prod(self.upper - self.lower))

    def contains(self, points: Floats) -> Bools:
        return np.asarray(((points >= self.lower) & (points <= self.upper)).all(axis=1))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(self.lower, self.upper, (count, len(self.lower)))


def refuse_rows(bad: Bools, cause: str) -> None:
    if bad.any():
        raise InputError(
            f"{bad.sum()} of {len(bad)} points {cause}; the first is row {bad.argmax()}"
        )


def checked(points: ArrayLike, corners: tuple[ArrayLike, ArrayLike] | None) -> tuple[Floats, Box]:
    """A float64 copy of the points and their box, or an InputError."""
    array = np.array(points, dtype=np.float64)
    if array.ndim != 2 or array.shape[1] not in (2, 3) or not len(array):
        raise InputError(f"points must have shape (n, 2) or (n, 3) with n >= 1, not {array.shape}")
    refuse_rows(np.asarray(~np.isfinite(array).all(axis=1)), "hold NaN or infinity")
    if corners is None:
        corners = array.min(axis=0), array.max(axis=0)
    sides = [np.array(corner, dtype=np.float64) for corner in corners]
    if len(sides) != 2 or any(side.shape != array.shape[1:] for side in sides):
        raise InputError(f"box must be (lower, upper), with {array.shape[1]} values in each")
    box = Box(*sides)
    if not (np.isfinite(sides).all() and (box.lower < box.upper).all()):
        raise InputError(f"the box from {box.lower} to {box.upper} has no finite, positive width")
    refuse_rows(~box.contains(array), "lie outside the box")
    repeated = np.ones(len(array), dtype=bool)
    repeated[np.unique(array, axis=0, return_index=True)[1]] = False
    refuse_rows(repeated, "repeat an earlier point")
    return array, box

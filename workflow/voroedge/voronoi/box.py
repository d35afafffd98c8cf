"""The box that cells are clipped to."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats

# In units of the half diagonal, and positively oriented. A simplex, since a cube's corners would
# share a sphere.
_GUARDS = {
    2: np.array([[0.0, 4.0], [-3.5, -2.0], [3.5, -2.0]]),
    3: 2.5 * np.array([[1.0, 1, 1], [1, -1, -1], [-1, -1, 1], [-1, 1, -1]]),
}


@dataclass(frozen=True)
class Box:
    """Opposite corners, each of shape (d,)."""

    lower: Floats
    upper: Floats

    @classmethod
    def cube(cls, lower: float, upper: float, dimension: int) -> "Box":
        return cls(np.full(dimension, float(lower)), np.full(dimension, float(upper)))

    @property
    def corners(self) -> tuple[Floats, Floats]:
        return self.lower, self.upper

    @property
    def spans(self) -> Floats:
        return self.upper - self.lower

    @property
    def volume(self) -> float:
        return float(np.prod(self.spans))

    def to_unit_cube(self, points: Floats) -> Floats:
        return (points - self.lower) / self.spans

    def from_unit_cube(self, points: Floats) -> Floats:
        return self.lower + points * self.spans

    def contains(self, points: Floats) -> Bools:
        # An axis at a time, since numpy is slow along short rows.
        axes = zip(points.T, self.lower, self.upper, strict=True)
        within = [(values >= low) & (values <= high) for values, low, high in axes]
        return np.asarray(np.all(within, axis=0))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(self.lower, self.upper, (count, len(self.lower)))

    def guards(self) -> Floats:
        """Points round the box, which close every cell but are too far off to own any of it."""
        half = self.spans / 2
        return np.asarray(self.lower + half + np.linalg.norm(half) * _GUARDS[len(half)])

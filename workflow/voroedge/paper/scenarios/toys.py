"""The paper's toy densities: a step across a line, a circle or a sphere."""

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats
from voroedge.paper.scenarios.base import Scenario
from voroedge.voronoi.box import Box


class Line(Scenario):
    """The unit square, rho times denser on its left half."""

    axes = ("x", "y")
    boundary = 0.5

    @property
    def box(self) -> Box:
        return Box.cube(0, 1, 2)

    def sample(self, rng: np.random.Generator, index: int) -> pd.DataFrame:
        points = self.box.sample(self.settings["events"], rng)
        sparse = rng.random(len(points)) < 1 / (self.rho + 1)
        points[:, 0] = (points[:, 0] + sparse) / 2
        return self.table(points)

    def side(self, points: Floats) -> Bools:
        return points[:, 0] < self.boundary

    @property
    def dense_cell_volume(self) -> float:
        return float((self.rho + 1) / (2 * self.rho * self.settings["events"]))


class Ball(Scenario):
    """A unit core inside a shell of the same volume, and padding at the shell's density."""

    @property
    def box(self) -> Box:
        return Box.cube(-self.settings["half_width"], self.settings["half_width"], len(self.axes))

    @property
    def outer_radius(self) -> float:
        return float(2 ** (1 / len(self.axes)))

    @property
    def core_volume(self) -> float:
        return np.pi if len(self.axes) == 2 else 4 * np.pi / 3

    @property
    def core_share(self) -> float:
        """The expected share of the events that lie in the core."""
        return self.rho / (self.rho + 1)

    def core_radii(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.random(count) ** (1 / len(self.axes))

    def sample(self, rng: np.random.Generator, index: int) -> pd.DataFrame:
        events, dimension = self.settings["events"], len(self.axes)
        in_core = int(rng.binomial(events, self.core_share))
        shell_radii = rng.uniform(1, 2, events - in_core) ** (1 / dimension)
        radii = np.concatenate([self.core_radii(in_core, rng), shell_radii])
        directions = rng.normal(size=(events, dimension))
        points = directions * (radii / np.linalg.norm(directions, axis=1))[:, None]

        shell_density = events * (1 - self.core_share) / self.core_volume
        padding = self.box.sample(int(rng.poisson(shell_density * self.box.volume)), rng)
        points = np.vstack([points, padding[np.linalg.norm(padding, axis=1) > self.outer_radius]])
        return self.table(points, is_padding=np.arange(len(points)) >= events)

    def side(self, points: Floats) -> Bools:
        return np.asarray(np.einsum("ij,ij->i", points, points) < 1)

    @property
    def dense_cell_volume(self) -> float:
        return float(self.core_volume / (self.core_share * self.settings["events"]))


class Circle(Ball):
    axes = ("x", "y")


class Sphere(Ball):
    axes = ("x", "y", "z")


class EnhancedSphere(Sphere):
    """The core's density is rho / sqrt(1 - R), so its radii follow a Beta(3, 1/2) law."""

    @property
    def core_share(self) -> float:
        from scipy.special import beta  # At the top it would slow the start of most jobs.

        core_over_shell = self.rho * 3 * float(beta(3, 0.5))
        return core_over_shell / (core_over_shell + 1)

    def core_radii(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.beta(3, 0.5, count)

"""Following the likelihood along the mass scale, with every other parameter fitted anew."""

from dataclasses import dataclass, field

import numpy as np

from voroedge.kinematics.topologies.base import MASS_RATIOS
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.stats.minimiser import Minimum, minimized
from voroedge.stats.profile import Profile

_STEPS = 0.002, 0.12
_RISE_IN_A_STEP = 2
_TOLERANCE = 0.15
# The walk out of coordinates with a negative m4^2 has to end too, even if it meets no real one.
_MOST_DEPTHS = 4


@dataclass
class Walks:
    """Each goes on until the cost lies `depth` above the least that real masses have."""

    model: JetModel
    depth: float
    points: list[Minimum] = field(default_factory=list)
    profiles: list[Profile] = field(default_factory=list)

    @classmethod
    def from_each(cls, model: JetModel, minima: list[Minimum], depth: float) -> "Walks":
        walks = cls(model, depth, list(minima))
        for one in minima:
            if one.least < walks._floor() + depth and not walks._is_known(one):
                middle = minimized(model, one.at, ["mass_ratio"], most_steps=0)
                points = [*walks._walk(one, -1)[::-1], middle, *walks._walk(one, 1)]
                if len(points) > 1:
                    walks.profiles.append(walks._profile(points))
        return walks

    @property
    def converged(self) -> bool:
        """Whether the fits that matter have."""
        most = min(one.least for one in self.points) + self.depth / 2
        return all(one.converged for one in self.points if one.least < most)

    def _floor(self) -> float:
        unphysical_by, coordinates = self.model.decay.topology.unphysical_by, self.model.coordinates
        real = (one.least for one in self.points if not unphysical_by(coordinates(one.at))[0])
        return min(real, default=np.inf)

    def _walk(self, start: Minimum, sign: int) -> list[Minimum]:
        place, here = int(self.model.parameters.places["mass_ratio"]), start
        step = float(np.clip(np.sqrt(start.covariance[place, place]), *_STEPS))
        drift = start.covariance[place] / start.covariance[place, place]
        points: list[Minimum] = []
        while (
            here.least
            < min(self._floor(), start.least + (_MOST_DEPTHS - 1) * self.depth) + self.depth
        ):
            move = np.clip(here.at[place] + sign * step, *MASS_RATIOS) - here.at[place]
            if abs(move) < 1e-6:
                break
            guess = here.at + here.step * (here is not start) + drift * move
            last, here = here, minimized(self.model, guess, ["mass_ratio"], _TOLERANCE, 25)
            # A curve through a leap into a known valley would dip below both.
            if self._is_known(here):
                break
            points.append(here)
            self.points.append(here)
            drift = (here.at - last.at) / move
            growth = np.clip(_RISE_IN_A_STEP / max(here.least - last.least, 0.1), 0.9, 1.6)
            step = float(np.clip(step * growth, *_STEPS))
        return points

    def _profile(self, points: list[Minimum]) -> Profile:
        own = self.model.parameters.indices(self.model.coordinate_names)
        return Profile(
            self.model.decay.topology,
            np.array([point.at[own] for point in points]),
            np.array([point.least for point in points]),
            np.array([point.covariance[np.ix_(own, own)] for point in points]),
        ).refined()

    def _is_known(self, point: Minimum) -> bool:
        return any(self._passes(profile, point) for profile in self.profiles)

    def _passes(self, profile: Profile, point: Minimum) -> bool:
        coordinates = self.model.coordinates(point.at)
        if not profile.ratios[0] <= coordinates[-1] <= profile.ratios[-1]:
            return False
        nearest = np.abs(profile.ratios - coordinates[-1]).argmin()
        misses = (coordinates - profile.coordinates[nearest])[:-1]
        return bool((misses**2 < 4 * np.diag(profile.covariances[nearest])[:-1]).all())

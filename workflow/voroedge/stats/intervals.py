"""The intervals of the masses and of their differences, from the profile likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from voroedge.core.array_types import Floats
from voroedge.core.derivatives import linearised
from voroedge.kinematics.topologies.base import MASS_RATIOS, MASSES, QUANTITIES
from voroedge.stats.profile import DEPTH, Profile

LEVELS = {"68": 0.5, "95": float(gammaincinv(0.5, 0.95))}
"""How far the cost rises at each interval's ends: half a chi-square of one degree of freedom."""

Interval = dict[str, float | None]
Intervals = dict[str, Interval | None]
_SECANT = 1.5
_CURVE_POINTS = 120


@dataclass(frozen=True)
class QuantityProfile:
    """One quantity along a profile. errors: (2, n), at each mass ratio, downward and upward.

    is_open: whether it grows without bound beyond the profile's end.
    """

    values: Floats
    errors: Floats
    costs: Floats
    is_open: bool

    @classmethod
    def of(cls, profile: Profile, name: str) -> "QuantityProfile":
        names = profile.topology.quantity_names

        def at(coordinates: Floats) -> Floats:
            return profile.topology.quantities(coordinates)[..., names.index(name)]

        here = profile.coordinates
        values, slopes = linearised(at, here, central=True, vectorised=True)
        steepest = np.einsum("nij,jn->ni", profile.covariances, slopes)
        steepest /= np.sqrt(np.abs((steepest * slopes.T).sum(axis=1, keepdims=True)) + 1e-30)
        # Secants, since m4 is far from linear in the coordinates where it is small.
        ends = [at(here + sign * _SECANT * steepest) for sign in (-1, 1)]
        errors = np.maximum(np.abs(ends - values) / _SECANT, 1e-9)
        is_open = name in profile.topology.mass_names and profile.ratios[-1] > MASS_RATIOS[1] - 2e-3
        return cls(values, errors, profile.costs, is_open)

    def cost(self, values: Floats) -> Floats:
        """The least along the profile, which is taken as straight between its points."""
        misses = values[:, None] - self.values[:-1]
        moves, rises = np.diff(self.values), np.diff(self.costs)
        variances = np.where(misses < moves / 2, self.errors[0, :-1], self.errors[1, :-1]) ** 2
        along = np.clip((misses * moves - rises * variances) / (moves**2 + 1e-30), 0, 1)
        across = (misses - along * moves) ** 2 / (2 * variances)
        return np.asarray((self.costs[:-1] + along * rises + across).min(axis=1))

    def ends(self, rise: float) -> tuple[float, float]:
        """The least and the largest value whose cost is within `rise`, which one must be."""
        room = rise - self.costs
        reaches = self.values + self.errors * np.sqrt(2 * np.maximum(room, 0)) * [[-1], [1]]
        last = np.flatnonzero((room[:-1] > 0) != (room[1:] > 0))
        crossings = (
            self.values[last] - np.diff(self.values)[last] * room[last] / np.diff(room)[last]
        )
        every = np.r_[reaches[:, room > 0].ravel(), crossings]
        return max(float(every.min()), 0), float(every.max())


def intervals(solutions: list[Profile]) -> Intervals:
    """They span every solution that is good enough. None for a mass that no topology has."""
    found: Intervals = dict.fromkeys(solutions[0].topology.quantity_names)
    for name in found:
        if not (profiles := _profiles(solutions, name)):
            continue
        own: Interval = {"value": float(profiles[0].values[profiles[0].costs.argmin()])}
        for level, rise in LEVELS.items():
            ends = np.array([one.ends(rise) for one in profiles if one.costs.min() < rise])
            is_open = any(one.is_open and one.costs[-1] < rise for one in profiles)
            own[f"low_{level}"] = float(ends.min())
            own[f"high_{level}"] = None if is_open else float(ends.max())
        found[name] = own
    return found


def from_edge_alone(edge: Interval, names: Sequence[str] = QUANTITIES) -> Intervals:
    """The other quantities have no value and no upper end. Some cannot lie below the edge."""
    found: Intervals = {}
    is_usual = tuple(names) == QUANTITIES
    for name in names:
        own: Interval = {"value": None}
        for level in LEVELS:
            low = edge[f"low_{level}"] if name in ("m1", *["m2", "m2_minus_m4"] * is_usual) else 0.0
            own |= {f"low_{level}": low, f"high_{level}": None}
        found[name] = own
    return found | {"m_ll_max": edge}


def curves(solutions: list[Profile]) -> dict[str, dict[str, list[float]]]:
    """For each quantity, the rise of -2 ln L against its value, to a little beyond 3 sigma."""
    found = {}
    for name in solutions[0].topology.quantity_names:
        if profiles := _profiles(solutions, name):
            ends = np.array([one.ends(DEPTH + 0.5) for one in profiles])
            values = np.geomspace(max(ends.min(), ends.max() / 1000), ends.max(), _CURVE_POINTS)
            rises = 2 * np.min([one.cost(values) for one in profiles], axis=0)
            found[name] = {"values": values.tolist(), "minus_2_log_l": rises.tolist()}
    return found


def _profiles(solutions: list[Profile], name: str) -> list[QuantityProfile]:
    having = (one for one in solutions if name in one.topology.mass_names or name not in MASSES)
    return [QuantityProfile.of(one, name) for one in having]

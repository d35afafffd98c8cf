"""The masses' and their differences' intervals from the profile likelihood, by MINOS."""

from dataclasses import dataclass

import numpy as np
from iminuit import Minuit
from scipy.stats import chi2

from voroedge.core.array_types import Floats
from voroedge.inference.profile import Valley
from voroedge.inference.shape import RATIOS, masses_of

MASSES = ("m1", "m2", "m3", "m4")
QUANTITIES = (*MASSES, "m1_minus_m2", "m2_minus_m4", "m_ll_max")
LEVELS = {"68": 0.5, "95": float(chi2.ppf(0.95, 1)) / 2}
"""How far the cost rises at each interval's ends."""

Interval = dict[str, float | None]
_SECANT = 1.5


def quantities(shapes: Floats) -> Floats:
    """(..., 7), in the order of QUANTITIES."""
    m1, m2, m3, m4 = np.moveaxis(masses_of(shapes), -1, 0)
    return np.stack([m1, m2, m3, m4, m1 - m2, m2 - m4, np.exp(shapes[..., 0])], axis=-1)


@dataclass(frozen=True)
class Projection:
    """One quantity along a valley. errors: (2, n), across the valley, downward and upward."""

    values: Floats
    errors: Floats
    costs: Floats

    @classmethod
    def of(cls, valley: Valley, index: int) -> "Projection":
        def at(shapes: Floats) -> Floats:
            return quantities(shapes)[..., index]

        shapes, steps = valley.shapes[:, None], 1e-6 * np.eye(4)
        slopes = (at(shapes + steps) - at(shapes - steps)) / 2e-6
        steepest = np.einsum("nij,nj->ni", valley.covariances, slopes)
        steepest /= np.sqrt(np.abs((steepest * slopes).sum(axis=1, keepdims=True)) + 1e-30)
        values = at(valley.shapes)
        # Secants, since m4 is far from linear in the shape where it is small.
        ends = [at(valley.shapes + sign * _SECANT * steepest) for sign in (-1, 1)]
        return cls(values, np.maximum(np.abs(ends - values) / _SECANT, 1e-9), valley.costs)

    def cost(self, value: float) -> float:
        """The least along the valley, which is taken as straight between its points."""
        misses, moves, rises = value - self.values[:-1], np.diff(self.values), np.diff(self.costs)
        variances = np.where(misses < moves / 2, self.errors[0, :-1], self.errors[1, :-1]) ** 2
        along = np.clip((misses * moves - rises * variances) / (moves**2 + 1e-30), 0, 1)
        across = (misses - along * moves) ** 2 / (2 * variances)
        return float((self.costs[:-1] + along * rises + across).min())


def intervals(solutions: list[Valley]) -> tuple[dict[str, Interval], bool]:
    """They span every solution that is good enough. Also whether MINOS found all their ends."""
    found: dict[str, Interval] = {}
    is_valid = True
    for index, name in enumerate(QUANTITIES):
        found[name] = {"value": float(quantities(solutions[0].best)[index])}
        projections = [Projection.of(one, index) for one in solutions]
        for level, rise in LEVELS.items():
            lows, highs, valid = zip(
                *(_ends(one, rise) for one in projections if one.costs.min() < rise - 0.01),
                strict=True,
            )
            is_open = name in MASSES and any(_is_open(one, rise) for one in solutions)
            found[name] |= {
                f"low_{level}": min(lows),
                f"high_{level}": None if is_open else max(highs),
            }
            is_valid &= all(valid)
    return found, is_valid


def _is_open(valley: Valley, rise: float) -> bool:
    return bool(valley.ratios[-1] > RATIOS[1] - 1e-4 and valley.costs[-1] < rise)


def _ends(projection: Projection, rise: float) -> tuple[float, float, bool]:
    best, within = projection.costs.argmin(), projection.costs < rise
    centre, room = projection.values[best], rise - projection.costs[best]
    reaches = (projection.values + projection.errors * np.sqrt(2 * room) * [[-1], [1]])[:, within]
    low, low_valid = _crossing(projection, centre, reaches[0].min() - centre, room)
    high, high_valid = _crossing(projection, centre, reaches[1].max() - centre, room)
    return max(low, 0), high, low_valid and high_valid


def _crossing(
    projection: Projection, centre: float, reach: float, rise: float
) -> tuple[float, bool]:
    """One side, in units of its own rough length, since the two can differ a hundredfold."""
    minuit = Minuit(lambda x: projection.cost(centre + abs(x) * reach), x=0)
    minuit.errordef, minuit.errors, minuit.tol = rise, [1], 0.01
    if not minuit.migrad().valid:
        return float(centre + reach), False
    found = minuit.minos().merrors[0]
    return float(centre + abs(minuit.values[0] + found.upper) * reach), found.upper_valid

"""The events at the background's best fit, where each event is a fair bet if there is no signal."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from voroedge.core.array_types import Bools, Floats
from voroedge.core.seeds import stream
from voroedge.model.background import CONTROL, SIMULATED, Background, Prediction
from voroedge.stats.logistic import logistic_fit
from voroedge.voronoi.regions import nearby

# A nuisance parameter that adds less than this share to any variance changes z by under 1%.
_LEAST_INFORMATION = 0.02


@dataclass(frozen=True)
class Contrast:
    """pairings: (1 or 2, n, d), in the unit box. values: (n,), what each event counts.

    others: (n,), what it would count with the opposite sign. is_data: (n,).
    risks: (n,), the most that an event in its place could lose. scales: (n,), a usual bet's size.
    design: (n, k), for the nuisance parameters that matter, in a basis where they are independent.
    """

    pairings: Floats
    values: Floats
    others: Floats
    is_data: Bools
    risks: Floats
    scales: Floats
    design: Floats

    @classmethod
    def of(cls, background: Background) -> "Contrast":
        best = background.fitted()
        if background.is_one_sample:
            others = _within(background, best)
            risks = np.abs(background.weight) * best.ratios * (background.role <= CONTROL)
        else:
            others, risks = _apart(background.pairings[0], best), np.zeros(len(best.values))
        risks = np.maximum(risks, -np.minimum(best.values, others))
        # A simulated event must have the same stake as the data that it predicts.
        is_simulated = background.is_one_sample & (background.role >= SIMULATED)
        risks = np.maximum(risks, is_simulated * best.gain * best.ratios)
        sizes, bases = np.linalg.eigh((best.design.T * -(best.values * others)) @ best.design)
        design = best.design @ bases[:, sizes > _LEAST_INFORMATION]
        scales = best.gain + best.losses
        return cls(
            background.pairings, best.values, others, background.is_data, risks, scales, design
        )

    @property
    def gains(self) -> Floats:
        return np.maximum(self.values, self.others)

    @property
    def losses(self) -> Floats:
        return -np.minimum(self.values, self.others)

    @property
    def chances(self) -> Floats:
        """Of a gain, without signal."""
        return self.losses / (self.gains + self.losses)

    def local_z(self, region: Floats) -> float:
        """Of one region's count alone. region: (n,), each event's share in it, from 0 to 1.

        By the saddlepoint of Skovgaard (Journal of Applied Probability 24, 875). It conditions on
        the nuisance parameters' scores, and follows the binomial down to a few events.
        """
        chances, spans = self.chances, self.gains + self.losses
        design = np.column_stack([region / self.scales, self.design]) * spans[:, None]
        constraints = np.diag(1.0 * (np.arange(design.shape[1]) > 0))
        step = float(np.average(design[:, 0], weights=chances * (1 - chances) * region))
        excess = float(self.values / self.scales @ region) - step / 2
        target = chances @ design + excess * (np.arange(design.shape[1]) == 0)
        curvature = (design.T * chances * (1 - chances)) @ design + constraints
        plain = excess * float(np.sqrt(np.linalg.pinv(curvature)[0, 0]))
        if plain < 0.2:  # The formula is singular at 0, and a deficit needs no precision.
            return plain
        tilts, gain, tilted = logistic_fit(design, target, constraints, logit(chances))
        root = np.sqrt(2 * gain)
        volumes = np.linalg.slogdet(tilted)[1] - np.linalg.slogdet(curvature[1:, 1:])[1]
        log_wald = np.log(2 * np.sinh(min(tilts[0] * step, 50) / 2) / step) + volumes / 2
        return float(root + (log_wald - np.log(root)) / root)


def _within(background: Background, best: Prediction) -> Floats:
    """An event could have had the other flavours. Some of the data stand against the simulation."""
    weight, role, values = background.weight, background.role, best.values
    others = np.where(background.is_data, -weight * best.ratios, weight)
    if (role <= CONTROL).all():
        return others
    others[role >= SIMULATED] = -values[role >= SIMULATED]
    seen, simulated = background.is_data & (values > 0), (role == SIMULATED) & (values < 0)
    if not (seen.any() and simulated.any()):
        return others
    # What the simulation's different-flavour events take back, the control has already.
    net = np.clip(values[role >= SIMULATED].sum() / values[simulated].sum(), 0, 1)
    draws, places = stream(0, "simulated").random(len(values)), background.pairings[0]
    for side, chances, partners in (
        (seen, background.simulated_share, simulated),
        (simulated, net, seen),
    ):
        if (own := side & (draws < chances)).any():
            others[own] = _partners(places[own], places[partners], values[partners])
    return others


def _apart(places: Floats, best: Prediction) -> Floats:
    """Where nothing predicts the data, each stands against an event that might have."""
    values, others = best.values, -best.losses
    for side in (values > 0, values < 0) if (values < 0).any() else ():
        others[side] = _partners(places[side], places[~side], values[~side])
    return others


def _partners(places: Floats, candidates: Floats, values: Floats) -> Floats:
    """For each place the value of a nearby candidate, drawn in proportion to its size.

    Any distribution with a mean of zero is a mixture of fair bets paired in this way (Pinelis,
    Electronic Journal of Probability 14, 663), whatever the two samples' weights are.
    """
    if np.ptp(values) == 0:
        return np.full(len(places), values[0])
    scale, rng, found = candidates.std(axis=0) + 1e-12, stream(0, "partners"), []
    for near in nearby(places / scale, candidates / scale):
        running = np.abs(values[near]).cumsum(axis=1)
        chosen = (running < rng.random((len(near), 1)) * running[:, -1:]).sum(axis=1)
        found.append(values[near[np.arange(len(near)), chosen]])
    return np.concatenate(found)

"""The one estimate of the flavour ratio: how much likelier the same flavour is, without signal.

It holds for ttbar and all else whose two leptons choose their flavours independently.
"""

from dataclasses import dataclass, replace

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.background import Factor, constant, principal
from voroedge.model.drell_yan import Z_CORE, Peak, usual_shape
from voroedge.model.events import LEAST_POINTS
from voroedge.model.mass_bins import ALL_MASSES
from voroedge.model.pairs import BALANCE_CLASSES, E_MU, EE, MU_E, MU_MU, Pairs
from voroedge.model.thresholds import Thresholds
from voroedge.stats.logistic import logistic_fit

SYSTEMATIC_ERROR = 0.03
"""For the triggers, and all else that is no product of two leptons' efficiencies. The experiments'
own ratios have errors of 3 to 4%."""

LEAST_MASS = 12
"""In GeV. Below it lie the quarkonia, and most of the photon's continuum."""

Stated = tuple[float, float]
"""The user's value of the ratio, and its error."""

_SLOPE_ERROR = 0.02  # For each factor e in the dilepton mass.
_TURN_ON_ERROR = 0.2
# With one flavour's trigger alone, a pair of that flavour has two chances to fire it. That is no
# product of efficiencies, and changes with the mass, with the softer lepton, and beyond its reach.
_LONE_TRIGGER_ERRORS, _TRIGGER_ETA = np.array([0.1, 0.15, 0.4]), 2.1
# The prior of ln(an electron's efficiency over a muon's): overall, and at knots of pT and |eta|.
_OVERALL_SPREAD, _KNOT_SPREAD = 0.5, 0.3
_PT_KNOTS, _ETA_KNOTS = np.log([10, 20, 40, 120]), np.array([0, 1.3, 1.7, 2.5])
_SIDEBAND = Z_MASS + 20
_MOST_DRELL_YAN = 0.05


@dataclass(frozen=True)
class FlavorRatio:
    """reference: the events that it is learnt from. is_apart: whether none is the region's.

    is_on_z: whether the region holds all those on the Z.
    efficiency: the coefficients of `_terms`. spread: a square root of their covariance.
    scale, error: an overall factor and its relative error. is_stated: then they are all there is.
    learnt_from: how many of the events that fail the region's cuts measured that factor.
    """

    reference: Pairs
    is_apart: bool
    is_on_z: bool
    thresholds: Thresholds
    efficiency: Floats
    spread: Floats
    scale: float = 1
    error: float = SYSTEMATIC_ERROR
    is_stated: bool = False
    learnt_from: int = 0

    @classmethod
    def of(
        cls, pairs: Pairs, failed: Pairs | None = None, stated: Stated | None = None
    ) -> "FlavorRatio":
        """failed: events outside the region. Where they are few, its own are learnt from too."""
        control = pairs.take(pairs.is_mixed_flavor)
        outside = failed.is_mixed_flavor.sum() if failed else 0
        # Beside a region on the Z, the events outside would look as if the Z had been removed.
        has_z = [(np.abs(one.mass - Z_MASS) < Z_CORE / 2).any() for one in (pairs, failed or pairs)]
        is_on_z = bool(has_z[0] and not has_z[1] and outside >= LEAST_POINTS)
        is_apart = bool(outside >= max(len(control), LEAST_POINTS)) and not is_on_z
        reference = Pairs.join([*[pairs] * (not is_apart), *([failed] if failed else [])])
        thresholds = Thresholds.of(reference.take(reference.mass > LEAST_MASS))
        if stated and thresholds.may_be_a_signal:
            thresholds = thresholds.of_channels_alone()
        every = Pairs.join([reference, *[control] * is_apart])
        every = every.take(every.mass > LEAST_MASS)
        efficiency = _efficiency(every, thresholds.open_channels(every))
        ratio = cls(reference, is_apart, is_on_z, thresholds, *efficiency)
        if stated:
            return replace(ratio, scale=stated[0], error=stated[1] / stated[0], is_stated=True)
        return ratio._matched_to(reference if is_on_z else failed) if failed else ratio

    def is_usable(self, pairs: Pairs) -> Bools:
        """Whether its channel is open where it lies, as one of the other kind is."""
        is_open = self.thresholds.open_channels(pairs)
        has_both = is_open[:, [EE, MU_MU]].any(axis=1) & is_open[:, [E_MU, MU_E]].any(axis=1)
        return np.asarray(has_both & is_open[np.arange(len(pairs)), pairs.channel])

    def at(self, pairs: Pairs) -> Factor:
        """For usable events. The first error is the overall one."""
        if self.is_stated:
            return constant(len(pairs), self.scale, self.error)
        harder, softer = _terms(pairs)
        first, second = np.exp(harder @ self.efficiency), np.exp(softer @ self.efficiency)
        is_open = self.thresholds.open_channels(pairs).T
        both, only_first, only_second = is_open[:MU_MU] * [first * second, first, second]
        same, mixed = both + is_open[MU_MU], only_first + only_second
        slopes = sum(
            (both / same - own / mixed)[:, None] * terms
            for own, terms in ((only_first, harder), (only_second, softer))
        )
        logs = np.log(pairs.mass / Z_MASS)
        shapes = [
            _SLOPE_ERROR * logs,
            _TURN_ON_ERROR * self.thresholds.turn_ons(pairs),
            slopes @ self.spread,
        ]
        if not self.thresholds.has_all_channels:
            signs = logs, is_open[E_MU] & is_open[MU_E], (pairs.eta > _TRIGGER_ETA).any(axis=1)
            shapes.append(_LONE_TRIGGER_ERRORS * np.column_stack(signs))
        errors = np.column_stack(
            [np.full(len(pairs), self.error), principal(np.column_stack(shapes))]
        )
        return Factor(self.scale * same / mixed, errors)

    def overall(self, pairs: Pairs) -> tuple[float, float]:
        """The mean over those events, or else over the reference; and its relative error."""
        pairs = pairs.take(self.is_usable(pairs))
        pairs = pairs or self.reference.take(self.is_usable(self.reference))
        if not len(pairs):
            return self.scale, self.error
        return _mean_of(self.at(pairs), pairs)

    def _matched_to(self, failed: Pairs) -> "FlavorRatio":
        """By the masses above the Z, where a cascade seldom reaches and Drell-Yan is known."""
        failed = failed.take(self.is_usable(failed))
        is_same, is_high = ~failed.is_mixed_flavor, failed.mass > _SIDEBAND
        is_used, beyond = np.zeros(len(failed), bool), 0.0
        for balance in range(BALANCE_CLASSES):
            own = is_same & (failed.balance == balance)
            count = max(Peak.of(failed.mass[own], failed.weight[own]).count, 0)
            count *= ALL_MASSES.between(usual_shape(), _SIDEBAND, np.inf)
            if count < _MOST_DRELL_YAN * failed.weight[own & is_high].sum():
                is_used, beyond = is_used | (is_high & (failed.balance == balance)), beyond + count
        used = failed.take(is_used)
        is_mixed = used.is_mixed_flavor
        if is_mixed.all() or not is_mixed.any():
            return self
        factor = self.at(used)
        same, control = used.weight[~is_mixed], (factor.nominal * used.weight)[is_mixed]
        if min(same.sum() - beyond, control.sum()) <= 0:
            return self
        offset = np.log((same.sum() - beyond) / control.sum())
        variance = (same @ same + beyond**2) / same.sum() ** 2
        variance += control @ control / control.sum() ** 2
        # What the systematic error cannot explain is taken for a factor of the triggers.
        prior = max(offset**2 - variance - self.error**2, 0)
        prior += _OVERALL_SPREAD**2 * (not self.thresholds.has_all_channels)
        share = prior / (prior + variance)
        return replace(
            self,
            scale=float(np.exp(share * offset)),
            error=float(np.sqrt(self.error**2 + share * variance)),
            # With a channel missing, that factor has also measured the overall efficiency.
            spread=self.spread * (np.arange(len(self.spread)) > 0)[:, None]
            if not self.thresholds.has_all_channels
            else self.spread,
            learnt_from=len(used),
        )


def _mean_of(ratio: Factor, pairs: Pairs) -> tuple[float, float]:
    """As the control's sum has it, or without one the data's. Also its relative error."""
    is_mixed = pairs.is_mixed_flavor
    weight = np.abs(pairs.weight) * (is_mixed if is_mixed.any() else 1)
    parts = weight * ratio.nominal
    error = np.linalg.norm(parts @ ratio.errors) / parts.sum()
    return float(parts.sum() / weight.sum()), float(error)


def _terms(pairs: Pairs) -> tuple[Floats, Floats]:
    """(n, coefficients), for the harder lepton and the softer one."""
    axes = np.log(pairs.pt + 1e-9), pairs.eta
    hats = [
        _KNOT_SPREAD * np.nan_to_num(np.interp(axis, knots, one))
        for axis, knots in zip(axes, (_PT_KNOTS, _ETA_KNOTS), strict=True)
        for one in np.eye(len(knots))
    ]
    terms = np.stack([np.full(pairs.pt.shape, _OVERALL_SPREAD), *hats], axis=-1)
    return terms[:, 0], terms[:, 1]


def _efficiency(pairs: Pairs, is_open: Bools) -> tuple[Floats, Floats]:
    """From ee against mu mu, and from which lepton of e mu is the electron.

    Neither says anything of same against different. Each coefficient has a standard normal prior.
    """
    pairs = pairs.take((is_open & is_open[:, ::-1])[np.arange(len(pairs)), pairs.channel])
    harder, softer = _terms(pairs)
    design = np.where(pairs.is_mixed_flavor[:, None], harder - softer, harder + softer)
    totals = design[pairs.channel <= E_MU].sum(axis=0)
    found, _, curvature = logistic_fit(design, totals, np.eye(len(totals)))
    return found, np.linalg.cholesky(np.linalg.inv(curvature))

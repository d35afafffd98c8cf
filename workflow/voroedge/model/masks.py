"""Which events the flavour control can test, and what it hides of the rest."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import bdtrc

from voroedge.core.array_types import Bools, Floats
from voroedge.core.summaries import rounded
from voroedge.kinematics.constants import Z_MASS
from voroedge.model import doubts
from voroedge.model.background import Factor
from voroedge.model.doubts import EVIDENCE, HINT, Doubt
from voroedge.model.drell_yan import Z_WINDOW
from voroedge.model.drell_yan_yield import DrellYanYield, drell_yan_yield, shows_drell_yan
from voroedge.model.flavor_ratio import LEAST_MASS, FlavorRatio
from voroedge.model.pairs import BALANCE_CLASSES, Pairs
from voroedge.model.thresholds import removed_round_z, same_flavor_range

Gap = tuple[float, float]
# ttbar has over a third of its pairs above the Z, so that many below it and none above were cut.
_LEAST_FOR_A_SKIM = 12
_CHARMONIA, _UPSILONS = 4, (9, 11)  # GeV
_UNRECORDED, _ON_Z = "where a channel was not recorded", "near the Z mass"


@dataclass(frozen=True)
class Masks:
    """mass_range: outside which the same-flavour pairs were removed. z_gap: likewise inside."""

    estimate: FlavorRatio
    mass_range: Gap
    z_gap: Gap | None
    has_upsilons: bool
    drell_yan: DrellYanYield | None = None

    @classmethod
    def of(cls, estimate: FlavorRatio, z_veto: float) -> "Masks":
        """z_veto: in GeV, as the selection applied it."""
        ends = same_flavor_range(estimate.reference)
        z_gap = (Z_MASS - z_veto, Z_MASS + z_veto) if z_veto else _z_gap(estimate.reference, *ends)
        return cls(estimate, ends, z_gap, _hints_at_upsilons(estimate.reference))

    def with_drell_yan(self, data: Pairs, simulated: Pairs | None, has_z_pair: bool) -> "Masks":
        """data: all that pass the region's cuts, but for those on the dilepton mass.

        has_z_pair: whether the chain has a Z. One with much missing pT is then never masked.
        """
        estimate = self.estimate
        data, outside = (one.take(estimate.is_usable(one)) for one in (data, estimate.reference))
        if not len(data):
            return self
        # The gap of a file, and not one that a cut of the region leaves in some of these.
        every = Pairs.join([data, *[outside] * estimate.is_apart])
        z_gap = _z_gap(every, *same_flavor_range(every))
        # A region on the Z would mask itself, so there only the balanced events are.
        is_apart = estimate.is_apart or estimate.is_on_z or has_z_pair
        if is_apart and not any(
            shows_drell_yan(one, estimate.at(one).nominal, not z_gap) for one in (outside, data)
        ):
            return self
        pairs = Pairs.join(
            [data, *([simulated.take(estimate.is_usable(simulated))] if simulated else [])]
        )
        is_data, ratios = np.arange(len(pairs)) < len(data), estimate.at(pairs).nominal
        found = drell_yan_yield(
            pairs, is_data, ratios, z_gap, simulated is not None or has_z_pair, is_apart
        )
        return replace(self, drell_yan=found)

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """In the dilepton mass."""
        (low, high), z_gap = self.mass_range, self.z_gap
        return (0, low), (high, np.inf), *([z_gap] if z_gap and z_gap[1] < np.inf else [])

    def by_cause(self, pairs: Pairs) -> dict[str, Bools]:
        mass, (below, above, *z_gap) = pairs.mass, self.gaps
        # The photon's continuum has little missing pT, and a table cannot show that.
        is_light = (mass <= LEAST_MASS) & ~pairs.is_unbalanced
        # A b quark gives a J/psi beside a neutrino, but is too light to give an Upsilon.
        is_light |= (mass < _CHARMONIA) | (_is_upsilon(mass) & self.has_upsilons)
        masks = {
            _UNRECORDED: ~self.estimate.is_usable(pairs),
            f"below {LEAST_MASS} GeV, where the quarkonia lie": is_light,
            "at masses whose same-flavour pairs were removed": (mass < below[1])
            | (mass > above[0]),
        }
        for low, high in z_gap:
            where = f"from {low:.0f} to {high:.0f} GeV, where the Z was removed"
            masks[where] = (mass > low) & (mass < high)
        is_hidden, is_near = ~masks[_UNRECORDED], np.abs(mass - Z_MASS) < Z_WINDOW
        if self.drell_yan and len(usable := pairs.take(is_hidden)):
            is_hidden[is_hidden] = self.drell_yan.hides(usable, self.estimate.at(usable).nominal)
            masks[_ON_Z] = is_hidden & is_near
            masks["where Drell-Yan's continuum is large"] = is_hidden & ~is_near
        return masks

    def hides(self, pairs: Pairs) -> Bools:
        return np.asarray(np.any(list(self.by_cause(pairs).values()), axis=0))

    def is_recorded(self, pairs: Pairs) -> Bools:
        """Whether no mask but Drell-Yan's hides each."""
        return ~replace(self, drell_yan=None).hides(pairs)

    def ratios(self, pairs: Pairs) -> list[Factor]:
        """Of events that no mask hides: without Drell-Yan, then any for it."""
        own = [self.drell_yan.ratio(pairs)] if self.drell_yan and len(pairs) else []
        return [self.estimate.at(pairs), *own]

    def hidden(self, data: Pairs) -> list[dict[str, Any]]:
        """For each mask, where it lies and what it hides. An event counts for its first."""
        is_left, is_mixed, rows = np.ones(len(data), bool), data.is_mixed_flavor, []
        for where, mask in self.by_cause(data).items():
            if (own := mask & is_left).any():
                same, mixed = (float(data.weight[own & one].sum()) for one in (~is_mixed, is_mixed))
                rows.append({"where": where, "same_flavor": same, "different_flavor": mixed})
            is_left &= ~mask
        return rows

    def doubts(self, data: Pairs, has_simulation: bool) -> list[Doubt]:
        """Of an excess that a mask hides, and that may be a signal."""
        masks, is_same, found = self.by_cause(data), ~data.is_mixed_flavor, []
        if self.estimate.thresholds.may_be_a_signal and (masks[_UNRECORDED] & is_same).any():
            found.append(Doubt("no excess", doubts.SOFT_LEPTONS))
        if _ON_Z in masks and data.has_leptons and not has_simulation:
            on_z = data.take(masks[_ON_Z])
            same, mixed = (
                np.bincount(on_z.balance[own], minlength=BALANCE_CLASSES)
                for own in (~on_z.is_mixed_flavor, on_z.is_mixed_flavor)
            )
            ratio = self.estimate.overall(data)[0]
            # Z+jets falls from class to class.
            rises = np.diff(same - ratio * mixed)[-1] > 0
            if rises and bdtrc(same[-1] - 1, same[-1] + mixed[-1], ratio / (1 + ratio)) < EVIDENCE:
                found.append(Doubt("no excess", doubts.NEEDS_SIMULATION))
        return found

    def notes(self, hidden: list[dict[str, Any]], has_simulation: bool) -> list[str]:
        notes = []
        if self.drell_yan and self.drell_yan.is_seen:
            notes.append("the Z peak gives the size of Drell-Yan")
        elif self.drell_yan and self.drell_yan.has_gap:
            notes.append("with no Z peak to show it, any excess balanced in pT counts as Drell-Yan")
        if parts := [
            f"{rounded(one['same_flavor'])} ({rounded(one['different_flavor'])}) {one['where']}"
            for one in hidden
        ]:
            notes.append(f"masks hide same-flavour (different-flavour) events: {', '.join(parts)}")
        is_closed = bool(
            self.drell_yan and (self.drell_yan.is_seen or self.drell_yan.is_closed[-1])
        )
        return notes + ["--simulated lets the Z peak be searched"] * (is_closed > has_simulation)


def _is_upsilon(mass: Floats) -> Bools:
    return np.asarray((mass > _UPSILONS[0]) & (mass < _UPSILONS[1]))


def _hints_at_upsilons(pairs: Pairs) -> bool:
    """Over the masses beside them, if those rose as a decay's do."""
    mass = pairs.mass[~pairs.is_mixed_flavor & (pairs.mass > _CHARMONIA)]
    share = np.diff(np.square(_UPSILONS))[0] / (LEAST_MASS**2 - _CHARMONIA**2)
    return bool(bdtrc(_is_upsilon(mass).sum() - 1, (mass < LEAST_MASS).sum(), share) < HINT)


def _z_gap(pairs: Pairs, low: float, high: float) -> Gap | None:
    """The masses round the Z that were removed. A skim below it leaves no upper end.

    low, high: of the same-flavour pairs that were kept.
    """
    if not low < Z_MASS < high:
        return (high, np.inf) if low < Z_MASS else (0, low)
    if pairs.is_mixed_flavor.sum() >= _LEAST_FOR_A_SKIM and pairs.mass.max() < Z_MASS - 5:
        return float(pairs.mass.max()), np.inf
    return removed_round_z(pairs)

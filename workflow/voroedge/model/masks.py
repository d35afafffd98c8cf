"""Which events the flavour control can test, and what it hides of the rest."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools
from voroedge.core.summaries import rounded
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.drell_yan import Z_WINDOW
from voroedge.model.drell_yan_yield import DrellYanYield, drell_yan_yield
from voroedge.model.flavor_ratio import LEAST_MASS, FlavorRatio
from voroedge.model.model import Factor
from voroedge.model.pairs import Pairs
from voroedge.model.thresholds import removed_round_z, same_flavor_range

# ttbar has over a third of its pairs above the Z, so that many below it and none above were cut.
_LEAST_FOR_A_SKIM = 12
_UNRECORDED = "where a channel was not recorded"
_LEAST_LEFT = 5  # Of e-mu events below their supposed threshold, which a sharp one would not leave.


@dataclass(frozen=True)
class Masked:
    """is_used: for each event. ratios: for the used ones; without Drell-Yan, then any for it.

    is_recorded: for each event, whether no mask but Drell-Yan's hides it. gaps: those in the mass.
    hidden: for each mask, where it lies and how many of the data's events it hides.
    """

    is_used: Bools
    is_recorded: Bools
    gaps: tuple[tuple[float, float], ...]
    ratios: list[Factor]
    hidden: list[dict[str, Any]]
    drell_yan: DrellYanYield | None
    has_z_gap: bool
    estimate: FlavorRatio

    @classmethod
    def of(cls, pairs: Pairs, is_data: Bools, estimate: FlavorRatio, z_veto: float) -> "Masked":
        """z_veto: in GeV, as the selection applied it."""
        is_usable, own = estimate.is_usable(pairs), pairs.take(is_data)
        low, high = same_flavor_range(own)
        z_gap = _z_gap(own, z_veto, low, high)
        masks = {
            _UNRECORDED: ~is_usable,
            f"below {LEAST_MASS} GeV, where the quarkonia lie": pairs.mass <= LEAST_MASS,
            "at masses whose same-flavour pairs were removed": (pairs.mass < low)
            | (pairs.mass > high),
        }
        gaps = [(0, low), (high, np.inf)]
        if z_gap and z_gap[1] < np.inf:
            gaps.append(z_gap)
            where = f"from {z_gap[0]:.0f} to {z_gap[1]:.0f} GeV, where the Z was removed"
            masks[where] = (pairs.mass > z_gap[0]) & (pairs.mass < z_gap[1])
        is_used, usable = ~np.any(list(masks.values()), axis=0), pairs.take(is_usable)
        ratios, drell_yan, is_recorded = [estimate.at(usable)], None, is_used
        if (is_used & is_data).any():
            roles = is_data[is_usable], is_used[is_usable]
            drell_yan = drell_yan_yield(usable, *roles, ratios[0].nominal, z_gap)
        if drell_yan:
            is_masked, is_near = is_usable.copy(), np.abs(pairs.mass - Z_MASS) < Z_WINDOW
            is_masked[is_usable] = drell_yan.hides(usable, ratios[0].nominal)
            masks["near the Z mass"] = is_masked & is_near
            masks["where Drell-Yan's continuum is large"] = is_masked & ~is_near
            is_used, ratios = is_used & ~is_masked, [*ratios, drell_yan.ratio(usable)]
        ratios = [one.take(is_used[is_usable]) for one in ratios]
        hidden = _hidden(masks, pairs, is_data)
        return cls(
            is_used, is_recorded, tuple(gaps), ratios, hidden, drell_yan, bool(z_gap), estimate
        )

    def hides(self, pairs: Pairs) -> Bools:
        """Of other events than the background's, such as a simulated signal's."""
        is_open = self.estimate.is_usable(pairs) & (pairs.mass > LEAST_MASS)
        for low, high in self.gaps:
            is_open &= (pairs.mass <= low) | (pairs.mass >= high)
        if self.drell_yan and len(left := pairs.take(is_open)):
            is_open[is_open] = ~self.drell_yan.hides(left, self.estimate.at(left).nominal)
        return ~is_open

    def doubts(self) -> list[str]:
        """A soft signal lowers the share of e-mu pairs at low pT, just as a turn-on does."""
        own = next((one for one in self.hidden if one["where"] == _UNRECORDED), None)
        if not own or not _LEAST_LEFT <= own["different_flavor"] < own["same_flavor"] / 3:
            return []
        same, mixed = rounded(own["same_flavor"]), rounded(own["different_flavor"])
        return [
            f"{same} same-flavour against {mixed} e-mu events with soft leptons are put down to a "
            "trigger, but may be a signal"
        ]

    def notes(self, has_simulation: bool) -> list[str]:
        notes = []
        if is_seen := bool(self.drell_yan and self.drell_yan.is_seen):
            notes.append("the Z peak gives the size of Drell-Yan")
        elif self.has_z_gap:
            notes.append("with no Z peak to show it, any excess balanced in pT counts as Drell-Yan")
        if parts := [
            f"{rounded(one['same_flavor'])} ({rounded(one['different_flavor'])}) {one['where']}"
            for one in self.hidden
        ]:
            notes.append(f"masks hide same-flavour (different-flavour) events: {', '.join(parts)}")
        notes += self.doubts()
        return notes + ["--simulated lets the Z peak be searched"] * (is_seen > has_simulation)


def _z_gap(pairs: Pairs, z_veto: float, low: float, high: float) -> tuple[float, float] | None:
    """The masses round the Z that were removed. A skim below it leaves no upper end.

    low, high: of the same-flavour pairs that were kept.
    """
    if not low < Z_MASS < high:
        return (high, np.inf) if low < Z_MASS else (0, low)
    if z_veto:
        return Z_MASS - z_veto, Z_MASS + z_veto
    if pairs.is_mixed_flavor.sum() >= _LEAST_FOR_A_SKIM and pairs.mass.max() < Z_MASS - 5:
        return float(pairs.mass.max()), np.inf
    return removed_round_z(pairs)


def _hidden(masks: dict[str, Bools], pairs: Pairs, is_data: Bools) -> list[dict[str, Any]]:
    """Each event counts for the first mask that hides it."""
    is_left, is_mixed, rows = is_data.copy(), pairs.is_mixed_flavor, []
    for where, mask in masks.items():
        if (own := mask & is_left).any():
            same, mixed = (float(pairs.weight[own & one].sum()) for one in (~is_mixed, is_mixed))
            rows.append({"where": where, "same_flavor": same, "different_flavor": mixed})
        is_left &= ~mask
    return rows

"""The background from the different-flavour events, with Drell-Yan and any simulation."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from voroedge.core.array_types import Floats, Ints
from voroedge.kinematics.constants import Z_MASS
from voroedge.model import doubts
from voroedge.model.assumptions import Assumptions, Chosen
from voroedge.model.background import (
    CONTROL,
    DATA,
    SIMULATED,
    SIMULATED_CONTROL,
    Background,
    Factor,
)
from voroedge.model.doubts import HINT, Doubt
from voroedge.model.drell_yan import Z_WINDOW
from voroedge.model.events import EventPoints, common_pairings, common_quantities
from voroedge.model.flavor_ratio import SYSTEMATIC_ERROR, FlavorRatio
from voroedge.model.masks import Masks
from voroedge.model.mass_bins import ALL_MASSES
from voroedge.model.pairs import Pairs
from voroedge.model.simulation import Simulation, errors_around

# The 85th percentile of the masses over their median is 1.3 for a cascade, and 1.9 for ttbar.
# A higher percentile would be the background's even beside a strong signal.
_TAIL, _LONG_TAIL, _LEAST_FOR_A_TAIL = 0.85, 1.5, 10
_LEAST_IN_THE_TAIL = 0.11  # Of an excess. A decay has none there, and ttbar a quarter.
_PEAK_WIDTH = 0.02


def has_long_tail(mass: Floats, weight: Floats) -> bool:
    """As ttbar's dilepton masses have, and a decay's have not."""
    beyond, total = _in_the_tail(mass, weight)
    return len(mass) >= _LEAST_FOR_A_TAIL and bool(beyond.sum() > (1 - _TAIL) * total)


def reaches_the_tail(mass: Floats, excess: Floats) -> bool:
    """Whether an excess goes on beyond any decay's edge. The control's events count against it."""
    beyond, total = _in_the_tail(mass, excess)
    least = max(-ndtri(HINT) * np.linalg.norm(beyond), _LEAST_IN_THE_TAIL * total)
    return bool(beyond.sum() > least)


def _in_the_tail(mass: Floats, weight: Floats) -> tuple[Floats, float]:
    """The weights there, and the sum of all. A Z peak has no say."""
    # Its window keeps what a rising triangle might have there, since a gap would look like a tail.
    is_on_z = np.abs(mass - Z_MASS) < Z_WINDOW
    below = weight[np.abs(mass - Z_MASS + 2 * Z_WINDOW) < Z_WINDOW].sum()
    on_z = max(min(weight[is_on_z].sum(), 1.5 * below), 0)
    mass, weight = np.r_[mass[~is_on_z], Z_MASS], np.r_[weight[~is_on_z], on_z]
    order = np.argsort(mass)
    median = mass[order][np.argmax(weight[order].cumsum() >= weight.sum() / 2)]
    return weight[mass > _LONG_TAIL * median], float(weight.sum())


def by_flavor(events: EventPoints, assumptions: Assumptions) -> Chosen:
    """It may have no event, once the masks are applied."""
    own, stated, is_simulated = (
        Pairs.among(events),
        assumptions.flavor_ratio,
        bool(assumptions.simulation),
    )
    simulation = assumptions.simulation or Simulation([])
    samples, (weights, errors) = [events, *simulation.events], simulation.weights()
    pairs = Pairs.join([own, *map(Pairs.among, samples[1:])])
    is_data = np.arange(len(pairs)) < len(own)
    pairs.weight[~is_data] = weights
    outside = {kind: Pairs.of(one) for kind, one in events.data.outside.items() if one}
    estimate = FlavorRatio.of(own, outside.get("failed"), stated)
    masks = Masks.of(estimate, assumptions.z_veto)
    if assumptions.learns_drell_yan:
        at_any_mass = Pairs.join([own, *filter(None, [outside.get("other_masses")])])
        others = pairs.take(~is_data) if is_simulated else None
        masks = masks.with_drell_yan(at_any_mass, others, events.data.signature.has_z_pair)
    is_used = ~masks.hides(pairs)
    used, pairings = pairs.take(is_used), common_pairings(samples)[:, is_used]
    roles = np.array([[SIMULATED, SIMULATED_CONTROL], [DATA, CONTROL]])
    role, ratios = roles[1 * is_data[is_used], 1 * used.is_mixed_flavor], masks.ratios(used)
    errors = errors[is_used[~is_data]]
    # Never the same-flavour events, whose number must not move the ratio.
    value, error = estimate.overall(used.take(role == CONTROL))
    systematic, hidden = None if stated else SYSTEMATIC_ERROR, masks.hidden(own)
    facts: dict[str, Any] = {"masked": hidden}
    facts["flavor_ratio"] = {"value": value, "error": value * error, "systematic": systematic}
    origin = f"with a systematic {systematic:.0%}" if systematic else "as stated"
    factor = f"times {value:.3f} +- {value * error:.3f} {origin}"
    notes = [f"the background is from the different-flavour events, {factor}"]
    notes += _ratio_notes(estimate, own.has_leptons) + (simulation.notes() if is_simulated else [])
    quantities = common_quantities(samples, assumptions.quantities)
    background = Background(
        "flavor",
        pairings,
        role,
        used.weight,
        ratios,
        Factor(np.ones(len(used)), errors_around(pairings, role >= SIMULATED, used.weight, errors)),
        _simulated_share(used, role, ratios[0].nominal),
        own_errors=errors if len(errors) else None,
        missed=simulation.missed,
        quantities={name: one[is_used] for name, one in quantities.items()},
        is_one_sample=True,
        notes=notes + masks.notes(hidden, is_simulated or events.data.signature.has_z_pair),
        facts=facts,
    )
    found = masks.doubts(own, is_simulated)
    found += [Doubt("an excess on the Z", doubts.NEEDS_SIMULATION)] * (not is_simulated)
    is_checked = stated or estimate.learnt_from > (role == CONTROL).sum()
    recorded = own.take(masks.is_recorded(own))
    excess = recorded.weight * np.where(recorded.is_mixed_flavor, -value, 1)
    if not is_checked and reaches_the_tail(recorded.mass, excess):
        found.append(Doubt("a flat excess", doubts.LOST_CONTROL))
    return Chosen(events, background, simulation, (value, error), used, masks, doubts=found)


def _simulated_share(used: Pairs, role: Ints, ratios: Floats) -> Floats:
    """By the dilepton mass, in which a simulation's Z stands out from the smooth control."""
    if (role <= CONTROL).all() or not (role <= CONTROL).any():
        return np.zeros(len(used))
    weight, unit = used.weight, np.abs(used.weight[role <= CONTROL]).mean()
    twice = ratios * weight * (role == SIMULATED_CONTROL)
    simulated = ALL_MASSES.smoothed(used.mass, weight * (role == SIMULATED), _PEAK_WIDTH)
    simulated -= ALL_MASSES.smoothed(used.mass, twice, 10 * _PEAK_WIDTH)
    control = ALL_MASSES.smoothed(used.mass, ratios * weight * (role == CONTROL), 15 * _PEAK_WIDTH)
    # An empty control may have missed an event by chance.
    control += ALL_MASSES.smoothed(np.array([Z_MASS]), np.array([unit]), 1) + 1e-9 * unit
    simulated, control = np.maximum(simulated, 0), np.maximum(control, 1e-9 * unit)
    return ALL_MASSES.at(simulated / (simulated + control), used.mass)


def _ratio_notes(estimate: FlavorRatio, has_pt: bool) -> list[str]:
    notes = []
    if estimate.learnt_from:
        notes.append(f"{estimate.learnt_from:,} events that fail the cuts check that ratio")
    if not (has_pt or estimate.is_stated):
        notes.append("a table has no lepton pT, so unequal thresholds would go unnoticed")
    return notes + estimate.thresholds.notes()

"""The background from the different-flavour events, with Drell-Yan and any simulation."""

from dataclasses import replace
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import warn
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.drell_yan import Z_WINDOW
from voroedge.model.events import EventPoints, Simulation, common_pairings
from voroedge.model.flavor_ratio import SYSTEMATIC_ERROR, FlavorRatio, Stated, mean_of
from voroedge.model.masks import Masked
from voroedge.model.mass_bins import ALL_MASSES
from voroedge.model.model import (
    CONTROL,
    DATA,
    SIMULATED,
    SIMULATED_CONTROL,
    Background,
    Factor,
    constant,
)
from voroedge.model.pairs import Pairs

# The 85th percentile of the masses over their median is 1.3 for a cascade, and 1.9 for ttbar.
# A higher percentile would be the background's even beside a strong signal.
_TAIL, _LONG_TAIL, _LEAST_FOR_A_TAIL = 0.85, 1.5, 10
_TRIANGLE_RISE = 1.5
_MOST_WIDENING = 0.2
_SIDEBANDS = 1 / 3, 1 / 10
_FEW_CONTROL_EVENTS = 30
_PEAK_WIDTH = 0.02


def has_long_tail(mass: Floats) -> bool:
    """As ttbar's dilepton masses have, and a decay's have not."""
    return len(mass) >= _LEAST_FOR_A_TAIL and bool(
        np.quantile(mass, _TAIL) > _LONG_TAIL * np.median(mass)
    )


def by_flavor(
    events: EventPoints, stated: Stated | None, z_veto: float, simulation: Simulation | None
) -> tuple[Background, Pairs, Masked]:
    """Also the pairs of its events, which may be empty once the masks are applied; and those."""
    samples, source = [events, *([simulation.events] if simulation else [])], events.data.source
    own, failed = Pairs.among(events), events.data.failed
    estimate = FlavorRatio.of(own, Pairs.of(failed) if failed else None, stated)
    pairs = Pairs.join([own, *map(Pairs.among, samples[1:])])
    is_data = np.arange(len(pairs)) < len(own)
    masked = Masked.of(pairs, is_data, estimate, z_veto)

    used = pairs.take(masked.is_used)
    roles = np.array([[SIMULATED, SIMULATED_CONTROL], [DATA, CONTROL]])
    role = roles[1 * is_data[masked.is_used], 1 * used.is_mixed_flavor]
    background = Background(
        "flavor",
        common_pairings(samples)[:, masked.is_used],
        role,
        used.weight,
        masked.ratios,
        constant(len(used), 1, simulation.error if simulation else 0),
        _simulated_share(used, role, masked.ratios[0].nominal),
        is_one_sample=True,
    )
    notes = ["the background is from the different-flavour events"]
    facts: dict[str, Any] = {"masked": masked.hidden}
    if background.is_data.any():
        doubts: list[str] = []
        if not stated:
            unmasked = pairs.mass[masked.is_recorded & is_data & ~pairs.is_mixed_flavor]
            background, doubts = _widened(
                background, used, has_long_tail(_without_peak(unmasked)), source
            )
        recorded = role <= CONTROL
        value, error = mean_of(background.ratios[0].take(recorded), used.take(recorded))
        systematic = None if stated else SYSTEMATIC_ERROR
        facts["flavor_ratio"] = {"value": value, "error": value * error, "systematic": systematic}
        origin = f"with a systematic {systematic:.0%}" if systematic else "as stated"
        notes[0] += f", times {value:.3f} +- {value * error:.3f} {origin}"
        notes += _ratio_notes(estimate, own.has_leptons) + doubts
    notes += (simulation.notes() if simulation else []) + masked.notes(bool(simulation))
    if masked.drell_yan and masked.drell_yan.is_unbalanced:
        doubt = "the masked Z peak has more missing pT than Z+jets, as dibosons or a signal would"
        warn(f"{source}: {doubt}. See --simulated")
    return replace(background, notes=notes, facts=facts), used, masked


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


def _without_peak(mass: Floats) -> Floats:
    """With no more events round the Z than a triangle would have. A gap would look like a tail."""
    is_near = np.abs(mass - Z_MASS) < Z_WINDOW
    below = np.count_nonzero(np.abs(mass - Z_MASS + 2 * Z_WINDOW) < Z_WINDOW)
    kept = min(is_near.sum(), int(_TRIANGLE_RISE * below))
    left = np.quantile(mass[is_near], np.linspace(0, 1, kept)) if kept else mass[:0]
    return np.concatenate([mass[~is_near], left])


def _widened(
    background: Background, used: Pairs, has_tail: bool, source: str
) -> tuple[Background, list[str]]:
    """A decay ends somewhere. An excess up to the highest masses may be one of efficiency."""
    control = used.mass[background.role == CONTROL]
    if not len(control):
        return background, []
    values, is_data, offsets = background.nominal.values, background.is_data, []
    # A few control events may all lie below a signal's edge.
    unit, least = background.nominal.gain, Z_MASS * (len(control) < _FEW_CONTROL_EVENTS)
    for share in _SIDEBANDS:
        is_high = used.mass >= max(np.quantile(control, 1 - share), least)
        sides = values[is_high & is_data], -values[is_high & ~is_data]
        seen, expected = (max(one.sum(), 0) + unit / 2 for one in sides)
        variance = (sides[0] @ sides[0] + unit**2) / seen**2 + sides[1] @ sides[1] / expected**2
        offsets.append((np.log(seen / expected), variance))
    (offset, variance), (highest, its_variance) = offsets
    if offset - highest > 2 * np.sqrt(abs(its_variance - variance)) and offset > 0:
        offset, variance = max(highest, 0), its_variance
    # A deficit must be clear, since allowing for it makes an excess of the rest.
    error = float(np.sinh(np.sqrt(max(offset**2 - variance * (1 if offset > 0 else 9), 0))))
    is_capped = error > _MOST_WIDENING and not has_tail
    error = _MOST_WIDENING if is_capped else error
    symmetric, *others = background.ratios
    if error <= np.linalg.norm(symmetric.errors.mean(axis=0)):
        return background, []
    errors = symmetric.errors.copy()
    errors[:, 0] = error
    cause = f"the highest dilepton masses show {np.exp(offset):.2f} times the expected ratio"
    if offset > max(3 * np.sqrt(variance), _MOST_WIDENING):
        advice = "If a trigger or a skim has lost e-mu events, state the ratio with --flavor-ratio"
        warn(f"{source}: {cause}. {advice}")
    wider = replace(background, ratios=[Factor(symmetric.nominal, errors), *others])
    return wider, [f"{cause}, which widens its error"]


def _ratio_notes(estimate: FlavorRatio, has_pt: bool) -> list[str]:
    notes = []
    if estimate.learnt_from:
        notes.append(f"{estimate.learnt_from:,} events that fail the cuts check that ratio")
    if not (has_pt or estimate.is_stated):
        notes.append("a table has no lepton pT, so unequal thresholds would go unnoticed")
    return notes + estimate.thresholds.notes()

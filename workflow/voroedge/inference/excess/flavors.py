"""The different-flavour events as the control of the same-flavour ones."""

import numpy as np
from scipy.special import expit

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.inference.excess.contrast import Contrast, within
from voroedge.inference.excess.drell_yan import z_peak
from voroedge.inference.excess.events import Events
from voroedge.inference.excess.pairs import Pairs
from voroedge.inputs.selection.columns import FLAVOR_COLUMNS, FOLDED_COLUMNS
from voroedge.kinematics.constants import Z_MASS
from voroedge.kinematics.fourvectors import pseudorapidity, transverse_momentum

LEAST_EVENTS = 20

_ELECTRON = 11
_PT_KNOTS, _ETA_KNOTS = np.log([10, 20, 40, 120]), np.array([0, 1.3, 1.7, 2.5])
_KNOT_SPREAD, _OVERALL_SPREAD = 0.3, 3
_SIDEBAND = 1 / 3


def lack_of_flavors(events: Events) -> str:
    """Why the events have no such control, or nothing if they have."""
    needed = *FOLDED_COLUMNS, *FLAVOR_COLUMNS
    if not all(table.find(name) for table in events.data.tables for name in needed):
        return "only event files, and the table of `masses`, have their leptons' flavours"
    flavors = events.data.flavors[events.row]
    if not flavors.all():
        return "the leptons' flavours are not known; give their pid in a branch map"
    mixed = int((flavors[:, 0] != flavors[:, 1]).sum())
    if min(mixed, len(flavors) - mixed) < LEAST_EVENTS:
        return (
            f"{len(flavors) - mixed} events have leptons of the same flavour and {mixed} of "
            f"different ones; {LEAST_EVENTS} of each are the least"
        )
    return ""


def by_flavor(events: Events, z_veto: float) -> tuple[Contrast, list[str]]:
    """Also what a reader has to know of it."""
    if cause := lack_of_flavors(events):
        raise InputError(f"{events.data.source}: the background cannot be flavor: {cause}")
    data, weight = events.data, events.weight
    pairs = Pairs.among(events)
    is_same, ratios = ~pairs.is_mixed_flavor, efficiency_ratios(pairs)
    expected = (ratios * weight)[~is_same].sum() / weight[~is_same].sum()
    notes = [f"the background is from the different-flavour events, times {expected:.2f}"]
    if pairs.leptons is None:
        notes.append("a table has no lepton pT, so that one ratio stands for all its events")
    z = z_peak(pairs, weight, ratios)
    is_left = np.abs(pairs.mass - Z_MASS) >= z_veto
    if z_veto:
        notes.append("the veto hides the Z peak, so its continuum is not allowed for")
    scale = _least_scale(pairs.mass, weight * is_left, is_same, ratios + z.ratios)
    if scale > 1:
        notes.append(f"its size is raised by {scale - 1:.0%}, as the highest dilepton masses ask")
    ratios, kept = (ratios + z.ratios) * scale, is_left & ~z.is_masked
    if min(is_same[kept].sum(), (~is_same[kept]).sum()) < LEAST_EVENTS / 2:
        raise InputError(f"{data.source}: too few events lie outside the Z peak")
    contrast = within(events.views[:, kept], weight[kept], is_same[kept], ratios[kept])
    return contrast, notes + z.notes


def efficiency_ratios(pairs: Pairs) -> Floats:
    """For each event, how much likelier the same flavour is than a different one, in ttbar.

    An electron's efficiency over a muon's is learnt from ee against mu mu, and from which lepton
    of e mu is the electron. Neither says anything of same against different.
    """
    hats = []
    if pairs.leptons is not None:
        leptons = pairs.leptons.reshape(-1, 4)
        axes = np.log(transverse_momentum(leptons) + 1e-9), np.abs(pseudorapidity(leptons))
        hats = [
            _KNOT_SPREAD * np.interp(axis, knots, one)
            for axis, knots in zip(axes, (_PT_KNOTS, _ETA_KNOTS), strict=True)
            for one in np.eye(len(knots))
        ]
    terms = np.column_stack([np.full(2 * len(pairs.mass), float(_OVERALL_SPREAD)), *hats])
    first, second = terms[::2], terms[1::2]
    design = np.where(pairs.is_mixed_flavor[:, None], first - second, first + second)
    found = _logistic(design, pairs.flavors[:, 0] == _ELECTRON)
    return np.asarray(np.cosh((first + second) @ found / 2) / np.cosh((first - second) @ found / 2))


def _logistic(design: Floats, outcomes: Bools) -> Floats:
    """Newton's method, with a standard normal prior on each coefficient."""
    found = np.zeros(design.shape[1])
    for _ in range(20):
        chances = expit(design @ found)
        curvature = (design.T * chances * (1 - chances)) @ design + np.eye(len(found))
        found += np.linalg.solve(curvature, design.T @ (outcomes - chances) - found)
    return found


def _least_scale(mass: Floats, weight: Floats, is_same: Bools, ratios: Floats) -> float:
    """A cascade ends somewhere. An excess at the highest masses is taken for one of efficiency."""
    is_high = mass > np.quantile(mass[~is_same], 1 - _SIDEBAND)
    same, mixed = weight[is_high & is_same], (ratios * weight)[is_high & ~is_same]
    if min(same.sum(), mixed.sum()) <= 0:
        return 1
    error = np.hypot(*(np.linalg.norm(one) / one.sum() for one in (same, mixed)))
    return max(float(same.sum() / mixed.sum() * np.exp(-error)), 1)

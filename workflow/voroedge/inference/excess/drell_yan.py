"""The Z and the photon give leptons of the same flavour only, so the control lacks them."""

from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inference.excess.pairs import Pairs
from voroedge.kinematics.constants import Z_MASS

_CORE = 3  # GeV on either side of the peak.
_MOST_RISE = 1.15  # Of a cascade's spectrum, from the window below the peak to the peak.
_SIDES_SHARE = 0.15
_NEEDED_ERRORS, _CLEAR_ERRORS = 1.5, 4
# Events in a GeV for each in the core: above what Z+jets has, with leptons of 10 GeV or more.
_PEAK_HEIGHT = 0.25
_CONTINUUM = [10, 35, 60, Z_MASS, 200], [0.013, 0.011, 0.004, 0.002, 0]
_JET_CLASSES, _LEAST_JET_FACTOR = 5, 0.4
_MOST_MODELLED = 1
_SOFT, _BALANCED = 0.4, 0.2  # Quantiles of the control. Both cuts keep 85% of Z+jets.
_CONTROL_CORES = 4


@dataclass(frozen=True)
class ZPeak:
    """ratios: for each event, the most Drell-Yan events like it for one of different flavour."""

    ratios: Floats
    is_masked: Bools
    notes: list[str] = field(default_factory=list)


def z_peak(pairs: Pairs, weight: Floats, ratios: Floats) -> ZPeak:
    """ratios: of the same flavour to the different one, without a Z."""
    is_mixed, offset = pairs.is_mixed_flavor, pairs.mass - Z_MASS
    excess = weight * np.where(is_mixed, -ratios, 1)
    count, error = _core_count(offset, excess)
    peak = _PEAK_HEIGHT / (1 + (offset / _CORE) ** 2)
    # For each event in the core.
    shape = (peak + np.interp(pairs.mass, *_CONTINUUM)) / _density(pairs.mass, weight * is_mixed)
    is_seen = count > _NEEDED_ERRORS * error
    own = count * shape * is_seen
    if not count >= _CLEAR_ERRORS * error > 0:
        faint = _faint_count(pairs, weight, excess) * shape
        notes = ["a hint of a Z peak is counted as background"] if is_seen else []
        return ZPeak(np.maximum(own, faint), np.zeros(len(pairs.mass), bool), notes)
    is_masked = (own > _MOST_MODELLED) & (np.abs(offset) < 5 * _CORE)
    on_peak = excess * (np.abs(offset) < _CORE)
    own = own * _jet_factors(_jet_classes(pairs), weight * is_mixed, on_peak)
    note = "the Z peak is modelled, with its continuum"
    if is_masked.any():
        low, high = np.quantile(pairs.mass[is_masked], [0, 1])
        note = f"the Z peak is masked from {low:.0f} to {high:.0f} GeV, and its continuum modelled"
    return ZPeak(own, is_masked, [note])


def _faint_count(pairs: Pairs, weight: Floats, excess: Floats) -> Floats:
    """Too little Drell-Yan for a peak still stands out among events like it, so their whole excess
    in the core is taken for it. Gives that count over their share for them, and 0 for the rest.
    """
    is_like, is_mixed = _is_soft_and_balanced(pairs), pairs.is_mixed_flavor
    # The control is smooth, so a wider window gives it more precisely.
    widths = np.where(is_mixed, _CONTROL_CORES, 1)
    count = (excess / widths)[is_like & (np.abs(pairs.mass - Z_MASS) < _CORE * widths)].sum()
    share = np.average(is_like[is_mixed], weights=np.abs(weight[is_mixed]))
    return np.asarray(is_like * max(count, 0) / max(share, _SOFT * _BALANCED / 2))


def _core_count(offset: Floats, excess: Floats) -> tuple[float, float]:
    """Over the higher of the windows on either side, so that an edge is no peak. With its error."""
    edges = _CORE * np.array([-4, -2, -1, 1, 2, 4])
    (below, _, core, _, above), squares = (
        np.histogram(offset, edges, weights=excess**power)[0] for power in (1, 2)
    )
    count = core - _MOST_RISE * max(below, above, 0)
    error = np.sqrt(squares[2] + _MOST_RISE**2 * squares[0 if below > above else 4])
    return float(count / (1 - _SIDES_SHARE)), float(error / (1 - _SIDES_SHARE))


def _density(mass: Floats, weight: Floats) -> Floats:
    """In a GeV, at each event's mass."""
    logs = np.log(np.maximum(mass, 1))
    counts, edges = np.histogram(logs, 200, (0, 9), weights=weight)
    width = np.clip(25 * np.count_nonzero(weight) ** -0.25, 2, 10)
    smooth = np.maximum(gaussian_filter1d(counts, width), 0.01 * np.abs(weight).max())
    return np.asarray(
        np.interp(logs, (edges[1:] + edges[:-1]) / 2, smooth) / edges[1] / np.exp(logs)
    )


def _is_soft_and_balanced(pairs: Pairs) -> Bools:
    """Drell-Yan has little jet activity, and no invisible particle to upset the balance of pT."""
    activity, imbalance = pairs.activity, pairs.imbalance
    is_soft = activity <= np.quantile(activity[pairs.is_mixed_flavor], _SOFT)
    is_balanced = imbalance <= np.quantile(imbalance[pairs.is_mixed_flavor], _BALANCED)
    return np.asarray(is_soft & is_balanced)


def _jet_classes(pairs: Pairs) -> Ints:
    """By the hardest jet's pT, from 0 for the softest. The control fills them equally."""
    hardest = pairs.hardest
    cuts = np.quantile(hardest[pairs.is_mixed_flavor], np.arange(1, _JET_CLASSES) / _JET_CLASSES)
    return np.asarray(np.searchsorted(cuts, hardest))


def _jet_factors(classes: Ints, control: Floats, on_peak: Floats) -> Floats:
    """The Z's jets are softer than ttbar's. The events on the peak show by how much."""
    of_z, of_control = (
        np.bincount(classes, one, _JET_CLASSES) / one.sum() for one in (on_peak, control)
    )
    return np.asarray(np.maximum(of_z / np.maximum(of_control, 0.01), _LEAST_JET_FACTOR)[classes])

"""The Z and the photon give leptons of the same flavour only, so the control lacks them."""

from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d

from voroedge.core.array_types import Bools, Floats
from voroedge.inference.event_fit.dileptons import Dileptons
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


@dataclass(frozen=True)
class ZPeak:
    """ratios: for each event, the most Drell-Yan events like it for one of different flavour."""

    ratios: Floats
    is_masked: Bools
    notes: list[str] = field(default_factory=list)


def z_peak(pairs: Dileptons, weight: Floats, ratios: Floats) -> ZPeak:
    """ratios: of the same flavour to the different one, without a Z."""
    is_mixed, offset = pairs.is_mixed_flavor, pairs.mass - Z_MASS
    excess = weight * np.where(is_mixed, -ratios, 1)
    count, error = _core_count(offset, excess)
    if count <= _NEEDED_ERRORS * error:
        return ZPeak(np.zeros(len(pairs)), np.zeros(len(pairs), bool))

    def per_gev(mass: Floats) -> Floats:
        peak = _PEAK_HEIGHT / (1 + ((mass - Z_MASS) / _CORE) ** 2)
        return np.asarray(count * (peak + np.interp(mass, *_CONTINUUM)))

    own = per_gev(pairs.mass) / _density(pairs.mass, weight * is_mixed)
    if count < _CLEAR_ERRORS * error:
        return ZPeak(
            own, np.zeros(len(pairs), bool), ["a hint of a Z peak is counted as background"]
        )
    is_masked = (own > _MOST_MODELLED) & (np.abs(offset) < 5 * _CORE)
    own = own * _jet_factors(pairs, weight, excess * (np.abs(offset) < _CORE))
    note = "the Z peak is modelled, with its continuum"
    if is_masked.any():
        low, high = np.quantile(pairs.mass[is_masked], [0, 1])
        note = f"the Z peak is masked from {low:.0f} to {high:.0f} GeV, and its continuum modelled"
    return ZPeak(own, is_masked, [note])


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


def _jet_factors(pairs: Dileptons, weight: Floats, on_peak: Floats) -> Floats:
    """The Z's jets are softer than ttbar's. The events on the peak show by how much."""
    hardest, is_mixed = pairs.jet_pt[pairs.rank == 0], pairs.is_mixed_flavor
    cuts = np.quantile(hardest[is_mixed], np.arange(1, _JET_CLASSES) / _JET_CLASSES)
    classes = np.searchsorted(cuts, hardest)
    of_z, of_control = (
        np.bincount(classes, one, _JET_CLASSES) / one.sum() for one in (on_peak, weight * is_mixed)
    )
    return np.asarray(np.maximum(of_z / np.maximum(of_control, 0.01), _LEAST_JET_FACTOR)[classes])

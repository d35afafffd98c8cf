"""The one model of the Z and the photon: their line shape, and the count of a peak."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import betainc

from voroedge.core.array_types import Floats
from voroedge.kinematics.constants import Z_MASS, Z_WIDTH
from voroedge.model.mass_bins import ALL_MASSES, STEP, MassBins

Z_WINDOW, Z_CORE = 15, 10
"""In GeV, on either side of the Z mass. The second is the experiments' region on the Z."""

_CONTINUUM_KNOTS = np.log([10, 20, 35, 55, Z_MASS, 150, 300])
_PHOTON_UNDER_PEAK = 0.008
# From 12,000 events of Pythia's Z+jets and 22,000 of `design_z_jets`, with leptons of 10 GeV.
_USUAL = {
    "z_shift": 0,
    "z_resolution": np.log(0.017),
    "z_radiation": 0.06,
    "photon": 0,
    "continuum": np.array([0.7, 0.1, -0.2, -0.3, -1.2, -3]),
}
_WINDOWS = np.array([-12, -6, -3, 3, 6, 12]) / Z_MASS
# From the window below a peak to its core: of a cascade's triangle, and of any shape with none.
_USUAL_RISE, _MOST_RISE = 1.15, 1.5
# Of all the Z's events, a narrow and a wide core hold this many more than their fuller sides.
_CORE_SHARES = 0.58, 0.78


def drell_yan_shape(bins: MassBins, value: Mapping[str, Any]) -> Floats:
    """The Z's line and the photon's continuum, for about one event in the line."""
    logs = bins.padded_edges[1:] - STEP / 2
    squares = np.exp(2 * (logs - value["z_shift"])) / Z_MASS**2
    line = squares / (1 + ((squares - 1) * Z_MASS / Z_WIDTH) ** 2)
    free_form = np.interp(logs, _CONTINUUM_KNOTS, np.insert(value["continuum"], 4, 0))
    photon = _PHOTON_UNDER_PEAK * np.exp(value["photon"] - np.abs(np.log(squares)) / 4)
    true = (line + photon) * np.exp(free_form) / (np.pi / 2 * Z_WIDTH / Z_MASS / STEP)
    return bins.measured(true, value["z_resolution"], value["z_radiation"], 0)


@cache
def usual_shape() -> Floats:
    """In ALL_MASSES, where the shape is not fitted."""
    return drell_yan_shape(ALL_MASSES, _USUAL)


@dataclass(frozen=True)
class Peak:
    """From the weights in the core, over the fuller window beside it, so that an edge is no peak.

    count, error: of the whole line. p_value: the binomial chance of so full a core without one.
    """

    count: float
    error: float
    p_value: float

    @classmethod
    def of(
        cls,
        mass: Floats,
        weight: Floats | None = None,
        centre: float = Z_MASS,
        is_wide: bool = False,
    ) -> "Peak":
        """is_wide: with windows twice as wide, for few events or a poor detector."""
        weight = np.ones(len(mass)) if weight is None else weight
        sums, squares = (
            np.histogram(mass, centre * (1 + _WINDOWS * (1 + is_wide)), weights=weight**power)[0]
            for power in (1, 2)
        )
        fuller = 0 if sums[0] > sums[4] else 4
        core, side, variances = sums[2], max(sums[fuller], 0), squares[[2, fuller]]
        rise, share = _MOST_RISE if is_wide else _USUAL_RISE, _CORE_SHARES[is_wide]
        p_value = 1.0
        if core > 0:
            unit = variances.sum() / (core + side)
            p_value = float(betainc(core / unit, side / unit + 1, _MOST_RISE / (1 + _MOST_RISE)))
        error = float(np.sqrt(variances @ [1, rise**2])) / share
        return cls((core - rise * side) / share, error, p_value)

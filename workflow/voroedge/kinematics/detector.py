"""What widths and a detector do to a jet and two leptons, as four-vectors."""

from dataclasses import dataclass, fields
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.kinematics.cascade import Cascade
from voroedge.kinematics.fourvectors import decay_with_masses, pair_masses

_MOST_WIDTHS = 50


@dataclass(frozen=True, kw_only=True)
class Detector:
    """A quick model of widths and a detector, one effect at a time. By default a perfect one.

    Parameters
    ----------
    jet, lepton : float
        The relative Gaussian error of the energy. Directions stay exact.
    width : float
        Of each of the cascade's three unstable particles, in GeV.
    wrong_jet : float
        The share of cascades whose jet is that of another one.

    Examples
    --------
    >>> cascade, rng = voroedge.Cascade(350, 300, 250, 200), np.random.default_rng(0)
    >>> points = voroedge.Detector(jet=0.1).observe(cascade, 1000, rng)
    >>> points.shape, bool(cascade.contains(points).all())
    ((1000, 3), False)
    """

    jet: float = 0
    lepton: float = 0
    width: float = 0
    wrong_jet: float = 0

    def __post_init__(self) -> None:
        for field in fields(self):
            value, most = getattr(self, field.name), 1e6 if field.name == "width" else 1
            if not (isinstance(value, Real) and 0 <= float(value) <= most):
                raise InputError(f"{field.name} must lie between 0 and {most:g}, not {value!r}")

    def measure(self, momenta: ArrayLike, rng: np.random.Generator) -> Floats:
        """From (px, py, pz, E) of a jet and two leptons, (n, 3, 4), to (m12^2, m23^2, m13^2)."""
        visible = np.asarray(momenta, dtype=np.float64)
        if visible.shape[1:] != (3, 4):
            raise InputError(f"momenta must have shape (n, 3, 4), not {visible.shape}")
        errors = rng.normal(size=(len(visible), 3)) * [self.jet, self.lepton, self.lepton]
        return np.maximum(pair_masses(visible * np.abs(1 + errors)[..., None]), 0)

    def observe(self, cascade: Cascade, count: int, rng: np.random.Generator) -> Floats:
        """Like `Cascade.sample`, with all four effects; X1 decays at rest."""
        visible = decay_with_masses(self._masses(cascade, count, rng), rng)[:, :3]
        wrong = rng.random(count) < self.wrong_jet
        other = decay_with_masses(self._masses(cascade, int(wrong.sum()), rng), rng)
        visible[wrong, 0] = other[:, 0]
        return self.measure(visible, rng)

    def _masses(self, cascade: Cascade, count: int, rng: np.random.Generator) -> Floats:
        """Breit-Wigner masses, drawn again until they fall."""
        masses, open_rows = np.tile(np.array(cascade.masses, float), (count, 1)), np.arange(count)
        reach = np.arctan(2 * _MOST_WIDTHS)
        while len(open_rows):
            shifts = self.width / 2 * np.tan(rng.uniform(-reach, reach, (len(open_rows), 3)))
            masses[open_rows, :3] = cascade.masses[:3] + shifts
            open_rows = open_rows[(np.diff(masses[open_rows]) >= 0).any(axis=1)]
        return masses

"""What a requirement may ask of the selected events, in GeV and radians."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.inputs.events.records import Objects
from voroedge.kinematics.fourvectors import (
    delta_r,
    mass_squared,
    pseudorapidity,
    transverse_momentum,
)

_BOTTOM = 5


def _phi(momentum: Floats) -> Floats:
    return np.arctan2(momentum[..., 1], momentum[..., 0])


def _between(one: Floats, other: Floats) -> Floats:
    """Two azimuths' distance, from 0 to pi."""
    return np.abs((one - other + np.pi) % (2 * np.pi) - np.pi)


def _mass(momentum: Floats) -> Floats:
    return np.sqrt(np.maximum(mass_squared(momentum), 0))


@dataclass(frozen=True)
class Quantities:
    """An attribute for each name of a requirement, with a value for each of n events.

    leptons: (n, 2, 4), the harder first; lepton_flavor: (n, 2). jets: the hardest of each event
    first, with events counted from 0; every event has one. met, met_phi: (n,), where needed.
    """

    leptons: Floats
    lepton_flavor: Ints
    jets: Objects
    met: Floats | None
    met_phi: Any

    def values(self, name: str) -> Any:
        """An awkward array, with a list in each event for the leptons' and the jets' own."""
        import awkward as ak

        own = getattr(self, name)
        if name.startswith(("jet_", "dphi_jet_", "dr_jet_")):
            return ak.unflatten(own, self.n_jets)
        if np.ma.isMaskedArray(own):
            return ak.mask(own.data, ~np.ma.getmaskarray(own))
        return ak.from_regular(own) if own.ndim == 2 else ak.Array(own)

    @cached_property
    def _pair(self) -> Floats:
        return np.asarray(self.leptons.sum(axis=1))

    @property
    def m_ll(self) -> Floats:
        return _mass(self._pair)

    @property
    def pt_ll(self) -> Floats:
        return transverse_momentum(self._pair)

    @cached_property
    def mt2(self) -> Floats:
        """For massless invisible particles."""
        from mt2 import mt2

        first, second = ((_mass(one), *one.T[:2]) for one in self.leptons.transpose(1, 0, 2))
        missing = self.met * np.cos(self.met_phi), self.met * np.sin(self.met_phi)
        return np.asarray(mt2(*first, *second, *missing, 0.0, 0.0))

    @cached_property
    def n_jets(self) -> Ints:
        return np.bincount(self.jets.event, minlength=len(self.leptons))

    @property
    def n_b_jets(self) -> Ints:
        return np.bincount(self.jets.event[self.jet_is_b], minlength=len(self.leptons))

    @property
    def ht(self) -> Floats:
        return np.asarray(np.bincount(self.jets.event, self.jet_pt, len(self.leptons)), float)

    @property
    def same_flavor(self) -> Any:
        return self.lepton_flavor[:, 0] == self.lepton_flavor[:, 1]

    @property
    def lepton_pt(self) -> Floats:
        return transverse_momentum(self.leptons)

    @property
    def lepton_eta(self) -> Floats:
        return pseudorapidity(self.leptons)

    @property
    def lepton_phi(self) -> Floats:
        return _phi(self.leptons)

    @property
    def jet_pt(self) -> Floats:
        return transverse_momentum(self.jets.momentum)

    @property
    def jet_eta(self) -> Floats:
        return pseudorapidity(self.jets.momentum)

    @property
    def jet_phi(self) -> Floats:
        return _phi(self.jets.momentum)

    @property
    def jet_is_b(self) -> Any:
        return self.jets.flavor == _BOTTOM

    @property
    def dphi_ll(self) -> Floats:
        return _between(*self.lepton_phi.T)

    @property
    def deta_ll(self) -> Floats:
        return np.abs(self.lepton_eta[:, 0] - self.lepton_eta[:, 1])

    @property
    def dr_ll(self) -> Floats:
        return np.hypot(self.dphi_ll, self.deta_ll)

    @property
    def dphi_ll_met(self) -> Floats:
        return _between(_phi(self._pair), self.met_phi)

    @property
    def dphi_lepton_met(self) -> Floats:
        return _between(self.lepton_phi, self.met_phi[:, None])

    @property
    def dphi_jet_met(self) -> Floats:
        return _between(self.jet_phi, self.met_phi[self.jets.event])

    @property
    def m_jj(self) -> Any:
        return np.ma.array(_mass(self._two_jets.sum(axis=0)), mask=self.n_jets < 2)

    @property
    def dphi_jj(self) -> Any:
        return np.ma.array(_between(*_phi(self._two_jets)), mask=self.n_jets < 2)

    @property
    def dphi_jet_lepton(self) -> Floats:
        return np.asarray(self._azimuths.min(axis=1))

    @property
    def dr_jet_lepton(self) -> Floats:
        return np.asarray(self._distances.min(axis=1))

    @property
    def dphi_lepton_jet(self) -> Floats:
        return np.minimum.reduceat(self._azimuths, self._first_jet)

    @property
    def dr_lepton_jet(self) -> Floats:
        return np.minimum.reduceat(self._distances, self._first_jet)

    @property
    def _first_jet(self) -> Ints:
        return np.cumsum(self.n_jets) - self.n_jets

    @property
    def _two_jets(self) -> Floats:
        """(2, n, 4). Where an event has one jet, it stands twice."""
        return self.jets.momentum[[self._first_jet, self._first_jet + (self.n_jets > 1)]]

    @property
    def _azimuths(self) -> Floats:
        """(k, 2): from each jet to its event's leptons."""
        return _between(self.jet_phi[:, None], self.lepton_phi[self.jets.event])

    @property
    def _distances(self) -> Floats:
        return delta_r(self.jets.momentum[:, None], self.leptons[self.jets.event])

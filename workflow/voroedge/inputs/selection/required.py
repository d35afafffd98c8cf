"""Which of the selected events meet the user's requirements."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.reading import FileChunk
from voroedge.inputs.events.records import Objects
from voroedge.inputs.options import InputOptions
from voroedge.inputs.requirements import OF_EACH_JET, OF_EACH_LEPTON
from voroedge.kinematics.fourvectors import (
    delta_r,
    mass_squared,
    pseudorapidity,
    transverse_momentum,
)

_BOTTOM = 5


def meeting(
    events: FileChunk, selected: Ints, leptons: Objects, jets: Objects, options: InputOptions
) -> Iterator[Bools]:
    """After each requirement in turn, which of the selected events are left.

    leptons, jets: theirs, as a `Selection` has them.
    """
    import awkward as ak

    is_left = np.ones(len(selected), bool)
    values_of = cache(_quantities(events, selected, leptons, jets, options).values)

    def read(name: str) -> Any:
        if "flavor" in name and not leptons.flavor.all():
            raise InputError("the leptons' flavour is not known; give their pid in a branch map")
        values = values_of(name)
        # A comparison with NaN would quietly fail.
        is_broken = np.isnan(values) if values.ndim == 1 else ak.any(np.isnan(values), axis=1)
        for event in selected[is_left & np.asarray(ak.fill_none(is_broken, False))][:1]:
            raise InputError(f"event {event + events.first}: {name} is NaN")
        return values

    for requirement in options.requirements:
        if len(selected):
            is_left = is_left & np.asarray(requirement.passes(read, fails_at_once=True))
        yield is_left


def measured(
    events: FileChunk, selected: Ints, leptons: Objects, jets: Objects, options: InputOptions
) -> Iterator[tuple[str, Floats]]:
    """Each of the `quantities`, with NaN where an event lacks a jet that it names."""
    import awkward as ak

    read = cache(_quantities(events, selected, leptons, jets, options).values)
    for one in options.parsed_quantities:
        values = ak.values_astype(one.values(read), float) if len(selected) else []
        yield one.text, np.asarray(ak.fill_none(values, np.nan), float)


def _phi(momentum: Floats) -> Floats:
    return np.arctan2(momentum[..., 1], momentum[..., 0])


def _between(one: Floats, other: Floats) -> Floats:
    """Two azimuths' distance, from 0 to pi."""
    return np.abs((one - other + np.pi) % (2 * np.pi) - np.pi)


def _mass(momentum: Floats) -> Floats:
    return np.sqrt(np.maximum(mass_squared(momentum), 0))


_OF_ONE = {"pt": transverse_momentum, "eta": pseudorapidity, "phi": _phi}
_OF_TWO: dict[str, Callable[[Floats, Floats], Floats]] = {
    "m": lambda one, other: _mass(one + other),
    "pt": lambda one, other: transverse_momentum(one + other),
    "deta": lambda one, other: np.abs(pseudorapidity(one) - pseudorapidity(other)),
    "dphi": lambda one, other: _between(_phi(one), _phi(other)),
    "dr": delta_r,
}


@dataclass(frozen=True)
class _Quantities:
    """What a requirement may ask of n events, in GeV and radians.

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

        n_jets = np.bincount(self.jets.event, minlength=len(self.leptons))
        own = self._flat(name, n_jets)
        if name in OF_EACH_JET:
            return ak.unflatten(own, n_jets)
        if name.endswith("_jj"):
            return ak.mask(own, n_jets > 1)
        return ak.from_regular(own) if name in OF_EACH_LEPTON else ak.Array(own)

    def _flat(self, name: str, n_jets: Ints) -> Any:
        leptons, jets, event = self.leptons, self.jets.momentum, self.jets.event
        first_jet = np.cumsum(n_jets) - n_jets
        match name.split("_"):
            case ["met"] | ["met", "phi"] | ["lepton", "flavor"]:
                return getattr(self, name)
            case ["same", "flavor"]:
                return self.lepton_flavor[:, 0] == self.lepton_flavor[:, 1]
            case ["n", "jets"]:
                return n_jets
            case ["n", "b", "jets"]:
                return np.bincount(event[self.jets.flavor == _BOTTOM], minlength=len(leptons))
            case ["jet", "is", "b"]:
                return self.jets.flavor == _BOTTOM
            case ["ht"]:
                return np.bincount(event, transverse_momentum(jets), len(leptons))
            case ["m", "jl", end]:
                masses = _OF_TWO["m"](jets[first_jet, None], leptons)
                return masses.min(axis=1) if end == "low" else masses.max(axis=1)
            case ["mt2"]:
                return self._mt2()
            case ["lepton" | "jet" as kind, measure]:
                return _OF_ONE[measure](jets if kind == "jet" else leptons)
            case [measure, "ll"]:
                return _OF_TWO[measure](leptons[:, 0], leptons[:, 1])
            case [measure, "jj"]:  # Where an event has one jet, it stands twice.
                return _OF_TWO[measure](jets[first_jet], jets[first_jet + (n_jets > 1)])
            case [measure, "jet", "lepton"]:
                return _OF_TWO[measure](jets[:, None], leptons[event]).min(axis=1)
            case [measure, "lepton", "jet"]:
                distances = _OF_TWO[measure](jets[:, None], leptons[event])
                return np.minimum.reduceat(distances, first_jet)
            case ["dphi", "ll", "met"]:
                return _between(_phi(leptons.sum(axis=1)), self.met_phi)
            case ["dphi", "lepton", "met"]:
                return _between(_phi(leptons), self.met_phi[:, None])
            case ["dphi", "jet", "met"]:
                return _between(_phi(jets), self.met_phi[event])
        raise KeyError(name)

    def _mt2(self) -> Floats:
        """For massless invisible particles."""
        from mt2 import mt2

        first, second = ((_mass(one), *one.T[:2]) for one in self.leptons.transpose(1, 0, 2))
        missing = self.met * np.cos(self.met_phi), self.met * np.sin(self.met_phi)
        return np.asarray(mt2(*first, *second, *missing, 0.0, 0.0))


def _quantities(
    events: FileChunk, selected: Ints, leptons: Objects, jets: Objects, options: InputOptions
) -> _Quantities:
    softer_first = np.diff(transverse_momentum(leptons.momentum).reshape(-1, 2)) > 0
    order = 2 * np.arange(len(selected))[:, None] + np.where(softer_first, [1, 0], [0, 1])
    missing = events.chunk.missing if options.needs_missing else None
    return _Quantities(
        leptons.momentum[order],
        leptons.flavor[order],
        replace(jets, event=np.searchsorted(selected, jets.event)),
        missing.pt[selected] if missing else None,
        missing.phi[selected] if missing and missing.phi is not None else None,
    )

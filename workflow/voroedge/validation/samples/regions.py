"""All the simulated backgrounds of a region, and samples of them as an experiment would record."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.selection.selection import whole_files
from voroedge.jobs.settings import Config
from voroedge.kinematics.fourvectors import transverse_momentum

Triggers = Mapping[str, Sequence[float]]
"""For `ee`, `e_mu` and `mu_mu`, the least pT of the harder lepton and of the softer one."""

_ELECTRON, _MUON = 11, 13
_LEPTON_SCATTER, _RAPIDITY_SCATTER = 0.01, 0.5
# A process with more same-flavour pairs than this has them from a Z.
_FROM_Z = 0.7


def two_jet_events(files: Sequence[str], region: Config) -> Iterator[tuple[str, Dileptons, int]]:
    """For each file: its sample, its events in the region with weights in fb, and how many it held.

    A file lies two folders below its sample's name.
    """
    cuts = {key: region[key] for key in ("lepton_pt", "jet_pt", "met") if key in region}
    options = InputOptions(**cuts)
    for one in whole_files(select(read_events(files, options), options), luminosity=1):
        event, weight = (one.rows[name].to_numpy() for name in ("event", "weight"))
        events = Dileptons.of(one.leptons, one.jets, event, weight)
        has_two_jets = np.bincount(events.owner, minlength=len(events)) >= 2
        yield Path(one.path).parents[1].name, events.take(has_two_jets), one.cut_flow.events_read


@dataclass(frozen=True)
class RegionEvents:
    """events: with their weights in fb. sample: (n,), the name of each one's."""

    events: Dileptons
    sample: np.ndarray

    @classmethod
    def of(cls, files: Sequence[str], region: Config) -> "RegionEvents":
        names, parts, _ = zip(*two_jet_events(files, region), strict=True)
        return cls(Dileptons.join(parts), np.repeat(names, list(map(len, parts))))

    def without_simulation(self, names: Sequence[str]) -> tuple["RegionEvents", Dileptons]:
        """Every second event of those samples goes to the simulation, so that none is in both."""
        is_named = np.isin(self.sample, names)
        is_taken = is_named & (np.arange(len(is_named)) % 2 == 0)
        events = replace(self.events, weight=self.events.weight * (1 + is_named))
        return RegionEvents(events.take(~is_taken), self.sample[~is_taken]), events.take(is_taken)

    def luminosity_for(self, count: int, triggers: Triggers) -> float:
        return count / float(self.events.weight[is_triggered(self.events, triggers)].sum())

    def drawn(self, luminosity: float, rng: np.random.Generator) -> Dileptons:
        """With weights of 1. An event that is drawn again has its lepton flavours dealt anew.

        Else the simulation's fluctuation between the flavours would be a signal in every sample.
        """
        times = rng.poisson(luminosity * self.events.weight)
        parts = [self.events.take(times > 0)]
        for earlier in range(1, times.max(initial=0)):
            parts.append(self._copies(np.flatnonzero(times > earlier), rng))
        events = Dileptons.join(parts)
        return replace(events, weight=np.ones(len(events)))

    def sharing(self, luminosity: float) -> dict[str, float]:
        """The shares of a sample's events that another has too, and that are copies."""
        means = luminosity * self.events.weight
        chances = -np.expm1(-means)
        return {"overlap": means @ chances / means.sum(), "copies": 1 - chances.sum() / means.sum()}

    def _copies(self, which: Ints, rng: np.random.Generator) -> Dileptons:
        events = self.events.take(which)
        flavors = events.flavors.copy()
        for name in np.unique(self.sample[which]):
            its, own = self.events.flavors[self.sample == name], self.sample[which] == name
            if np.mean(its[:, 0] == its[:, 1]) < _FROM_Z:
                flavors[own] = rng.choice(its.ravel(), (own.sum(), 2))
        leptons = events.leptons * rng.lognormal(0, _LEPTON_SCATTER, (len(events), 2, 1))
        # A boost along the beam changes a jet's masses with the leptons, and no pT.
        boost, jets = rng.normal(0, _RAPIDITY_SCATTER, (len(events.jets), 1)), events.jets.copy()
        jets[:, 2:] = jets[:, 2:] * np.cosh(boost) + jets[:, :1:-1] * np.sinh(boost)
        return replace(events, leptons=leptons, flavors=flavors, jets=jets)


def is_triggered(events: Dileptons, triggers: Triggers) -> Bools:
    least = np.array([triggers[name] for name in ("ee", "e_mu", "mu_mu")])
    pt = -np.sort(-transverse_momentum(events.leptons), axis=1)
    return np.asarray((pt >= least[(events.flavors == _MUON).sum(axis=1)]).all(axis=1))


def as_records(events: Dileptons) -> ak.Array:
    """In the layout of NanoAOD, as a user might hold them."""

    def collection(momenta: Floats, owner: Ints, **others: Any) -> ak.Array:
        fields = dict(zip(("px", "py", "pz", "energy"), momenta.T.copy(), strict=True)) | others
        return ak.unflatten(ak.zip(fields), np.bincount(owner, minlength=len(events)))

    fields = {"Jet": collection(events.jets, events.owner), "weight": events.weight}
    for name, flavor in ("Electron", _ELECTRON), ("Muon", _MUON):
        owner, side = np.nonzero(events.flavors == flavor)
        fields[name] = collection(events.leptons[owner, side], owner, charge=1 - 2 * side)
    return ak.zip(fields, depth_limit=1)

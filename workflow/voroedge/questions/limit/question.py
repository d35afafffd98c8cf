"""What a limit or a reach is asked of: one signal, in some regions of a model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.inputs.selection.weights import effective_count
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.assumptions import Chosen
from voroedge.model.bins import FEW_EVENTS, Bins, VoronoiBins
from voroedge.model.doubts import MOSTLY, NEEDS_SIMULATION
from voroedge.model.drell_yan import Z_CORE
from voroedge.model.grid import Grid
from voroedge.model.histograms import Histograms
from voroedge.model.loading import Loaded
from voroedge.model.model import Model
from voroedge.model.pairs import dilepton_masses
from voroedge.model.statement import Sample
from voroedge.model.workspace import Json, control_channel, workspace_of
from voroedge.stats.cls import MOST_EVENTS, Scan, asymptotic_scan, foreseen_fit
from voroedge.stats.histfactory import HistFactory

_LEAST_SIMULATED, _LEAST_TESTED = 100, 0.5
_SMALL_LIMIT = 10  # Events. The signal then lies where the background is few, whatever its sum.


@dataclass(frozen=True)
class Binned:
    """One likelihood. tested: its signal regions. selected: the signal's events in those."""

    tested: list[Histograms]
    controls: list[Histograms]
    bins: list[Bins]
    selected: float

    def workspace(self, events: float = 1, most_events: float = MOST_EVENTS) -> Json:
        """events: the signal's selected ones at mu = 1. most_events: those at its upper bound."""
        return workspace_of(
            self.tested + self.controls, events / self.selected, most_events / self.selected
        )

    def changed(self, change: Callable[[Histograms], Histograms]) -> "Binned":
        return replace(
            self, tested=[*map(change, self.tested)], controls=[*map(change, self.controls)]
        )

    @cached_property
    def likelihood(self) -> HistFactory:
        """Its signal is in selected events."""
        return HistFactory(self.workspace())

    @cached_property
    def is_tested(self) -> Bools:
        own = np.concatenate([self.likelihood.bins[one.name] for one in self.tested])
        return np.isin(np.arange(self.likelihood.size), own)

    @cached_property
    def signal_shares(self) -> Floats:
        return (
            np.concatenate([one.signal[0].nominal for one in self.tested if one.signal])
            / self.selected
        )

    @property
    def priors(self) -> Floats:
        """Jeffreys's half event. The tested bins' controls share one, as they share the signal."""
        model, shares = self.likelihood, np.maximum(self.signal_shares, 1e-3)
        priors, ends = np.full(model.size, 0.5), np.cumsum([len(k.observed) for k in self.tested])
        for region, own in zip(self.tested, np.split(shares / shares.sum(), ends), strict=False):
            if region.control is not None:
                priors[model.bins[control_channel(region.name)]] *= own
        return priors

    @property
    def counted_share(self) -> float:
        """The Poisson counts of one selected event, in all the bins."""
        model = self.likelihood
        return float(model.rates_and_slopes(model.start[None])[1][0, model.poi].sum())

    @cached_property
    def foreseen(self) -> Scan:
        """By the asymptotic formulae, and without the tested data."""
        model = self.likelihood
        return asymptotic_scan(model, model.expected_data(foreseen_fit(model, self.is_tested))[0])

    @property
    def needs_toys(self) -> bool:
        background = sum(one.predicted().total.sum() / one.unit for one in self.tested)
        return bool(
            background < FEW_EVENTS or self.foreseen.limits[0] * self.counted_share < _SMALL_LIMIT
        )


@dataclass(frozen=True)
class Question:
    model: Model
    regions: Sequence[str]
    signal: Sample

    def __post_init__(self) -> None:
        source = self.loaded.points.source
        self.model.refuse_overlap([*self.model.controls, *self.regions])
        if not self.selected > 0:
            raise InputError(f"{source}: no event of this signal is selected")
        for region, chosen in zip(self.regions, self.backgrounds, strict=True):
            if chosen.masks and not chosen.simulation.samples and not self.model.has_counts(region):
                events = self.model.signal(self.signal, region).events
                is_on_z = np.abs(dilepton_masses(events) - Z_MASS) < Z_CORE
                if events.weight[is_on_z].sum() > MOSTLY * events.weight.sum():
                    raise InputError(f"{source}: lies on the Z, and {NEEDS_SIMULATION}")
        if not self.tested_weights.sum() > 0:
            raise InputError(
                f"{source}: none of its events is of the same flavour and outside the masks, so "
                "nothing can be said of it"
            )

    @property
    def backgrounds(self) -> list[Chosen]:
        return [self.model.known_background(one) for one in self.regions]

    @property
    def loaded(self) -> Loaded:
        """The signal in the first region."""
        return self.model.loaded(self.signal, self.regions[0], self.backgrounds[0].events.data)

    @cached_property
    def selected(self) -> float:
        return sum(
            float(self.model.signal(self.signal, k).events.counts.sum()) for k in self.regions
        )

    @cached_property
    def tested_weights(self) -> Floats:
        return np.concatenate(list(map(self._tested, self.regions)))

    def binned(self, scale: float | None = None) -> Binned:
        """scale: where the model's samples are a simulation of that many times their events."""
        model, bins = self.model, [self._bins(one, scale) for one in self.regions]
        names = [*self.regions, *model.controls]
        pairs = zip(names, [*bins, *map(model.own_bins, model.controls)], strict=True)
        every = [model.histograms(name, own, self.signal) for name, own in pairs]
        return Binned(every[: len(bins)], every[len(bins) :], bins, self.selected)

    def doubts(self, binned: Binned) -> list[str]:
        doubts = []
        if (share := binned.signal_shares.sum()) < _LEAST_TESTED:
            doubts.append(
                f"only {share:.0%} of the signal is of the same flavour, in the bins and outside "
                "the masks"
            )
        if (count := effective_count(self.tested_weights)) < _LEAST_SIMULATED:
            doubts.append(f"the signal's simulation has only {count:.0f} effective events")
        return doubts

    def _tested(self, region: str) -> Floats:
        events = self.model.signal(self.signal, region).events
        return events.counts[self.model.known_background(region).entries(events).is_tested]

    def _bins(self, region: str, scale: float | None) -> Bins:
        given = self.model.regions[region].bins
        if isinstance(given, Bins):
            return given
        if given == 1 or self.model.has_counts(region) or not self._tested(region).sum() > 0:
            return Grid({})
        chosen, signal = self.model.known_background(region), self.model.signal(self.signal, region)
        return VoronoiBins.of(chosen, signal.events, given, scale)

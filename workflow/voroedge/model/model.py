"""`Model`: one stated search. The yields, the figures and every question take it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.errors import InputError, warn
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import in_one_box, load_points
from voroedge.inputs.points.points import Points
from voroedge.kinematics.signature import Signature
from voroedge.model.assumptions import Assumptions, Chosen, Refusal
from voroedge.model.bins import Bins
from voroedge.model.choice import background_for
from voroedge.model.events import EventPoints
from voroedge.model.grid import Grid
from voroedge.model.histograms import Histograms, Yield
from voroedge.model.loading import Loaded
from voroedge.model.overlap import share_events, shows_events
from voroedge.model.pairs import has_mixed_flavors
from voroedge.model.simulation import ControlFit, Simulated, Simulation
from voroedge.model.statement import Region, Sample, Systematic
from voroedge.model.workspace import workspace_of
from voroedge.stats.binned_fit import covariance, fitted
from voroedge.stats.histfactory import HistFactory


@dataclass(frozen=True, kw_only=True)
class Model:
    """A single command is the case of one region.

    columns, box: the axes and their ranges, if they are given. quantities: further ones to draw.
    known_fit: of the control regions, where these data only stand in for the true ones.
    """

    data: Sample | None
    regions: Mapping[str, Region]
    backgrounds: Sequence[Sample] = ()
    signals: Sequence[Sample] = ()
    systematics: Sequence[Systematic] = ()
    columns: Sequence[str] | None = None
    box: Any = None
    quantities: Sequence[str] = ()
    seed: int = 0
    progress: bool = False
    known_fit: ControlFit | None = None
    _known: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def loaded(self, sample: Sample, region: str, like: Points | None = None) -> Loaded:
        """like: points whose axes it gets. Their box cuts it, unless it is only their range."""
        if (key := (id(sample), region)) not in self._known:
            own, columns = self.regions[region], like.axes.names if like else self.columns
            box = like.box.corners if like and own.background == "uniform" else self.box
            systematics = [one for one in self.systematics if sample.name in one.samples]
            systematics *= not (is_data := sample is self.data)
            asked = columns, box, self._quantities(region), is_data, self.progress
            self._known[key] = Loaded(sample, own, systematics, *asked)
        return self._known[key]  # type: ignore[no-any-return]

    @property
    def _first(self) -> Sample:
        return next(filter(None, [self.data, *self.backgrounds, *self.signals]))

    @property
    def signature(self) -> Signature:
        return self._first.options.signature

    def entering(self, region: str) -> list[Sample]:
        """The backgrounds that count at their own rate there."""
        is_whole = self.regions[region].background == "simulation"
        return [one for one in self.backgrounds if is_whole or not one.is_shown]

    def stated(self, region: str) -> Assumptions:
        """As far as they need no sample."""
        own = self.regions[region]
        options = replace(self._first.options, **own.cuts)
        return Assumptions(
            background=own.background if isinstance(own.background, str) else None,
            size=own.size,
            factor=own.factor,
            flavor_ratio=own.flavor_ratio,
            learns_drell_yan=own.learns_drell_yan,
            z_veto=options.z_veto,
            flavor=options.flavor,
            quantities=self._quantities(region),
            seed=self.seed,
        )

    def selected(self, region: str) -> tuple[EventPoints, Assumptions]:
        """The data, which may be no event; and what is assumed of them before any fit."""
        if region not in self._known:
            self._known[region] = self._selected(region)
        return self._known[region]  # type: ignore[no-any-return]

    def assumptions(self, region: str) -> Assumptions:
        """With the backgrounds as the control regions have normalised them."""
        assumptions = self.selected(region)[1]
        if not (simulation := assumptions.simulation):
            return assumptions
        if self.regions[region].role == "signal" and self.controls:
            self.refuse_overlap([*self.controls, region])
        return replace(assumptions, simulation=replace(simulation, fit=self.control_fit))

    def background(self, region: str) -> Chosen | Refusal:
        """For a search."""
        (events := self.selected(region)[0]).refuse_none()
        return background_for(events, self.assumptions(region))

    def known_background(self, region: str, is_fitted: bool = True) -> Chosen:
        """One that is known apart from the data, for any number of those."""
        if (key := ("background", region, is_fitted)) not in self._known:
            events, assumptions = self.selected(region)
            assumptions = self.assumptions(region) if is_fitted else assumptions
            self._known[key] = background_for(events, assumptions, is_search=False)
        return self._known[key]  # type: ignore[no-any-return]

    def signal(self, sample: Sample, region: str) -> Simulated:
        if (key := ("signal", id(sample), region)) not in self._known:
            data = self.selected(region)[0]
            own = self.loaded(sample, region, data.data)
            self._known[key] = found = own.simulated(own.points)
            if shared := data.shared_with(found.events):
                role = "data" if self.known_fit is None else "background"
                raise InputError(
                    f"{own.points.source}: {shared} of its points are also in the {role}, "
                    f"{data.data.source}; the signal must be a sample of its own"
                )
        return self._known[key]  # type: ignore[no-any-return]

    def own_bins(self, region: str) -> Bins:
        """The user's, or else a single one."""
        return bins if isinstance(bins := self.regions[region].bins, Bins) else Grid({})

    def histograms(
        self, region: str, bins: Bins, signal: Sample | None = None, is_fitted: bool = True
    ) -> Histograms:
        """Numbers that are stated for the region's own bins go into those, or into their sum."""
        chosen = self.known_background(region, is_fitted)
        found = Histograms.of(region, chosen, bins, self.signal(signal, region) if signal else None)
        samples = dict(found.samples)
        for sample in (one for one in self.entering(region) if region in one.counts):
            events, errors = (np.reshape(one, (bins.count, -1)) for one in sample.counts[region])
            rates = {
                k.name: k.rate for k in self.systematics if k.rate and sample.name in k.samples
            }
            own = Yield(events.sum(axis=1), (errors**2).sum(axis=1), factor=sample.factor)
            samples[sample.name] = own.with_rates(rates)
        if self.data and region in self.data.counts and not self.regions[region].is_blind:
            seen = np.reshape(self.data.counts[region][0], (bins.count, -1)).sum(axis=1) * 1.0
            found = replace(found, observed=seen, variance=seen)
        return replace(found, samples=samples, fit=self.control_fit if is_fitted else found.fit)

    def has_counts(self, region: str) -> bool:
        """Whether numbers stand for some of its events."""
        return any(
            region in one.counts for one in filter(None, [self.data, *self.entering(region)])
        )

    @property
    def controls(self) -> list[str]:
        """The regions that normalise a background."""
        named = {name for one in self.backgrounds for name in one.normalized_in}
        return [name for name in self.regions if name in named]

    @cached_property
    def control_fit(self) -> ControlFit:
        """Of the control regions alone, without signal. Without data they hold what is expected."""
        if self.known_fit is not None or not self.controls:
            return self.known_fit or ControlFit()
        self.refuse_overlap(self.controls)
        own = self if self.data else self._standing_in(ControlFit(), self.controls[0])
        regions = [own.histograms(k, own.own_bins(k), is_fitted=False) for k in self.controls]
        for sample in (one for one in self.backgrounds if one.factor):
            _refuse_unnormalised(sample, regions)
        model = HistFactory(
            workspace_of([one if self.data else one.projected(1) for one in regions])
        )
        (best,), _ = fitted(model, model.data[None], 0)
        samples = [one for region in regions for one in region.samples.values()]
        names = {name for one in samples for name in one.effects()}
        places = [place for place, name in enumerate(model.names) if name in names]
        spread = covariance(model, best, np.arange(len(best)) != model.poi)
        return ControlFit({model.names[k]: best[k] for k in places}, spread[np.ix_(places, places)])

    def refuse_overlap(self, regions: Sequence[str]) -> None:
        """In the data or in any simulation, whose events may show what few data do not."""
        for names in combinations(regions, 2):
            is_open = not any(self.regions[name].is_blind for name in names)
            used = [*[self.data] * is_open, *self.entering(names[0]), *self.signals]
            if share_events(self._in_both(used, *names)):
                raise InputError(
                    f"the regions {' and '.join(names)} share events, which one likelihood would "
                    "count twice. Make them disjoint; a region with the flavour control uses its "
                    "different-flavour events too"
                )

    def refuse_unblinding(self, region: str) -> None:
        for name in (name for name, one in self.regions.items() if one.is_blind):
            samples = *self.backgrounds, *self.signals, self.data
            if shows_events(self._in_both(samples, region, name)):
                raise InputError(f"the region {region} overlaps {name}, which it would unblind")

    def _in_both(
        self, samples: Sequence[Sample | None], *names: str
    ) -> Iterator[tuple[Loaded, Loaded]]:
        for sample in (one for one in samples if one and one.source is not None):
            yield self.loaded(sample, names[0]), self.loaded(sample, names[1])

    def projected(self, region: str) -> "Model":
        """In which the backgrounds that the different-flavour events show stand for the data.

        If they have no such events for that region, all are taken from simulation.
        """
        return self._standing_in(self.control_fit, region)

    def simulated_alone(self, data: Sample | None = None) -> "Model":
        """With every background from simulation, and those data or none."""
        regions = {
            name: one
            if one.background == "simulation"
            else replace(
                one, background="simulation", flavor_ratio=None, cuts=self._same_flavor(name)
            )
            for name, one in self.regions.items()
        }
        return replace(self, data=data, regions=regions, known_fit=self.control_fit)

    @cached_property
    def simulation(self) -> "Model":
        return self.simulated_alone()

    def _standing_in(self, fit: ControlFit, region: str) -> "Model":
        opened = {name: replace(one, is_blind=False) for name, one in self.regions.items()}
        model = replace(self, data=None, regions=opened, known_fit=fit)
        if not (
            shown := [one for one in self.backgrounds if one.is_shown and one.source is not None]
        ):
            return model.simulated_alone()
        sources: list[Any] = [one.source for one in shown]
        source = sources[0] if len(shown) == 1 else [one for own in sources for one in own]
        found = replace(model, data=(data := replace(shown[0], name="", source=source)))
        if opened[region].background == "simulation":
            return model.simulated_alone()
        own = found.loaded(data, region)
        has_control = own.options.flavor == "any" and has_mixed_flavors(own.points)
        return found if has_control else model.simulated_alone()

    def _same_flavor(self, region: str) -> dict[str, Any]:
        """As the flavour control tests them, where the stated cuts leave that to it."""
        cuts = dict(self.regions[region].cuts)
        return cuts | ({"flavor": "same"} if cuts.get("flavor") == "any" else {})

    def _quantities(self, region: str) -> list[str]:
        bins = self.regions[region].bins
        return [*self.quantities, *(bins.names if isinstance(bins, Grid) else ())]

    def _selected(self, region: str) -> tuple[EventPoints, Assumptions]:
        """The box holds all the samples, as the data's own range ends on an event."""
        own, data = self.regions[region], self.data
        others = [one for one in self.entering(region) if one.source is not None]
        control = [own.background] if isinstance(own.background, Sample) else []
        if data and (is_open := data.source is not None and not own.is_blind):
            points = self.loaded(data, region).points
        else:
            like = (self.loaded(one, region).points for one in (*others, *self.signals))
            options = InputOptions(chain=self._first.options.chain)
            empty = pd.DataFrame(columns=options.signature.columns)
            points = next(like, None) or load_points(empty, options, meaning="counts")
        loaded = [self.loaded(one, region, points) for one in control + others]
        points, *rest = in_one_box([points, *(one.points for one in loaded)])
        if not (data and is_open):  # No event, on the others' axes.
            points = replace(points, inside=np.zeros(len(points.values), bool), outside={})
        events, simulated = EventPoints.of(points), []
        for one, its in zip(loaded[len(control) :], rest[len(control) :], strict=True):
            one.refuse_cross_sections()
            simulated.append(one.simulated(its))
            if shared := events.shared_with(simulated[-1].events):
                cause = f"{shared} of its points are also in {points.source}"
                warn(f"{its.source}: {cause}, so they cancel too well")
        stated, simulation = self.stated(region), Simulation(simulated) if simulated else None
        if control and not (own.factor or rest[0].inside.any()):
            raise InputError(
                f"{rest[0].source}: has no point in the box; state --background-factor"
            )
        background = EventPoints.of(rest[0]) if control else stated.background
        return events, replace(stated, background=background, simulation=simulation)


def _refuse_unnormalised(sample: Sample, regions: list[Histograms]) -> None:
    own = [one for one in regions if one.name in sample.normalized_in]
    yields = [
        one for region in own for one in region.samples.values() if one.factor == sample.factor
    ]
    names, left = " and ".join(sample.normalized_in), sum(one.nominal.sum() for one in yields)
    if sum(one.simulated_control.sum() for one in own) > max(left, 0):
        raise InputError(
            f"{sample.name}: the different-flavour events show it, so {names} cannot normalise it "
            "too. Give `background: simulation`, or leave `normalized_in` out"
        )
    if not left > 0:
        raise InputError(f"{sample.name}: has no event in {names}, which is to normalise it")

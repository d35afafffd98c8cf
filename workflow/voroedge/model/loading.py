"""From a stated sample to its events in one region, and to those under each of its errors."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from voroedge.core.errors import InputError
from voroedge.core.process import without_warnings
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.jet_scale import with_jet_scale
from voroedge.inputs.points.load import column_list, load_points
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import EventTable, tables_of
from voroedge.inputs.requirements import Requirement
from voroedge.inputs.selection.columns import varied_column
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.processes import processes_of
from voroedge.inputs.selection.selection import Selection
from voroedge.inputs.tables.table import Table
from voroedge.model.background import usual_weight
from voroedge.model.events import EventPoints
from voroedge.model.simulation import Simulated, Variation
from voroedge.model.statement import Region, Sample, Systematic
from voroedge.model.usual_errors import JET_SCALE_ERROR


@dataclass(frozen=True)
class Loaded:
    """One sample in one region. It is read once it is needed, and only once.

    systematics: those that act on it. columns, box, quantities: the model's.
    """

    sample: Sample
    region: Region
    systematics: Sequence[Systematic]
    columns: Sequence[str] | None
    box: Any
    quantities: Sequence[str]
    is_data: bool = False
    progress: bool = False

    @cached_property
    def options(self) -> InputOptions:
        known = []
        for name in self.quantities:
            with suppress(InputError):  # It may be a table's column.
                known.append(Requirement.of(name, "quantity", self.sample.options.signature).text)
        weights = [text for one in self.systematics for text in one.weights]
        return replace(
            self.sample.options, **self.region.cuts, quantities=known, varied_weights=weights
        )

    @cached_property
    def tables(self) -> list[Table]:
        return self._tables_of(self.sample.source)

    @property
    def selections(self) -> list[Selection]:
        return [one.selection for one in self.tables if isinstance(one, EventTable)]

    @cached_property
    def points(self) -> Points:
        return self._points_of(self.tables)

    @property
    def cross_section(self) -> float | None:
        """In pb and before any cut, if there is a luminosity."""
        if not self.options.luminosity:
            return None
        own = self.selections
        processes = processes_of([one.path for one in own], [one.totals for one in own])
        return sum(one.cross_section for one in processes)

    @property
    def jet_scale_error(self) -> float:
        """The largest."""
        return max(map(self._jet_scale, self.systematics), default=0)

    def simulated(self, points: Points) -> Simulated:
        """points: its own, in the box that all samples share."""
        events = EventPoints.of(points, may_cancel=True)
        rates = {one.name: one.rate for one in self.systematics if one.rate}
        varied = {one.name: own for one in self.systematics if (own := self._varied(one, events))}
        unit = usual_weight(events.counts) or self._usual_weight()
        return Simulated(self.sample.name, events, unit, rates, varied, self.sample.factor)

    def _tables_of(self, source: Any) -> list[Table]:
        own = self.options, column_list(self.columns), self.sample.label, self.progress
        return tables_of(
            source, *own, keeps_failed=self.is_data, may_be_recorded=self.sample.is_recorded
        )

    def _points_of(self, tables: list[Table]) -> Points:
        return load_points(
            tables, self.options, columns=self.columns, meaning="counts", box=self.box
        )

    def _jet_scale(self, systematic: Systematic) -> float:
        if systematic.jet_scale == "usual":
            return JET_SCALE_ERROR * any(one.is_measured for one in self.selections)
        return systematic.jet_scale

    def _varied(self, systematic: Systematic, events: EventPoints) -> Variation | None:
        sides = []
        for text in systematic.weights:
            if (ratios := events.data.column(varied_column(text))) is None:
                raise InputError(f"{events.data.source}: the weight {text} needs event files")
            if not np.isfinite(ratios := ratios[events.row]).all():
                raise InputError(f"{events.data.source}: the weight {text} is NaN or infinite")
            sides.append(replace(events, weight=events.weight * ratios))
        source: Any = self.sample.source
        error = self._jet_scale(systematic)
        with without_warnings():  # Those of the nominal sample will do.
            others = [self._tables_of(one) for one in systematic.files]
        for factor in (1 + error, 1 - error) if error else ():
            others.append(
                with_jet_scale(self.tables, source, self.sample.label, self.options, factor)
            )
        sides += [EventPoints.quietly(self._points_of(one)) for one in others]
        return Variation(sides[0], next(iter(sides[1:]), None), bool(error)) if sides else None

    def _usual_weight(self) -> float:
        """Of the last events that the cuts left."""
        if not self.selections:
            return usual_weight(self.points.weights) or 1
        flow = CutFlow.total([one.cut_flow for one in self.selections])
        means = [abs(flow.weights[step]) / count for step, count in flow.counts.items() if count]
        return next((one for one in reversed(means) if one), 0)

    def refuse_cross_sections(self) -> None:
        """A generator's weights are cross sections or plain ones, and never numbers of events."""
        if self.options.luminosity or self.sample.is_recorded:
            return
        for one in self.selections:
            if one.totals.rate.cross_section or one.totals.whole.generated:
                held = (
                    "a cross section" if one.totals.rate.cross_section else "a generator's weights"
                )
                raise InputError(
                    f"{one.path}: has {held}, so its rate needs the data's --luminosity"
                )

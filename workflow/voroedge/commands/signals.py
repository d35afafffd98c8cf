"""A simulated signal as the limits take it: read like the data, and under its jets' errors."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from voroedge.commands.setup import Setup
from voroedge.core.errors import InputError
from voroedge.inputs.points.jet_scale import with_jet_scale
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import EventTable, tables_of
from voroedge.inputs.selection.processes import processes_of
from voroedge.inputs.tables.table import Table, sources_of
from voroedge.model.events import EventPoints
from voroedge.questions.masses.event_fit.detector_prior import JET_SCALE_ERROR

_NAME = "the signal"


@dataclass(frozen=True)
class SimulatedSignal:
    """points: the nominal ones. events: those, then any with the jets' scale up and down.

    cross_section: in pb and before any cut, if there is a luminosity.
    """

    points: Points
    events: list[EventPoints]
    cross_section: float | None
    jet_scale_error: float

    @classmethod
    def of(cls, setup: Setup, data: EventPoints) -> Self:
        """Read like the data. Their box cuts it, unless that is only their own range."""
        source: Any = setup.signal
        options, is_boxed = setup.options, setup.box is not None or setup.model == "uniform"
        tables = tables_of(source, options, data.data.axes.names, _NAME, setup.progress)
        like_data = partial(_like, data.data, is_boxed)
        if (points := like_data(tables)) is None:
            raise InputError(f"{sources_of(tables)}: no event of this signal is selected")
        error = jet_scale_error(setup, points)
        shifted = [
            like_data(with_jet_scale(tables, source, _NAME, options, 1 + one)) or points
            for one in ([error, -error] if error else [])
        ]
        events = [EventPoints.of(points), *map(EventPoints.quietly, shifted)]
        if shared := data.shared_with(events[0]):
            raise InputError(
                f"{points.source}: {shared} of its points are also in the {setup.role}, "
                f"{data.data.source}; the signal must be a sample of its own"
            )
        return cls(points, events, _cross_section(tables, options.luminosity), error)


def jet_scale_error(setup: Setup, points: Points) -> float:
    stated = setup.jet_scale_error
    return JET_SCALE_ERROR * points.is_measured if stated is None else stated


def _like(data: Points, is_boxed: bool, tables: list[Table]) -> Points | None:
    """With the data's axes and box. None if no event is left."""
    if not any(len(one.frame) for one in tables):
        return None
    points = load_points(tables, columns=data.axes.names, meaning="counts", box=data.box.corners)
    points = points if is_boxed else replace(points, inside=np.ones(len(points.values), bool))
    return points if points.inside.any() else None


def _cross_section(tables: list[Table], luminosity: float | None) -> float | None:
    if not luminosity:
        return None
    own = [one.selection for one in tables if isinstance(one, EventTable)]
    processes = processes_of([one.path for one in own], [one.totals for one in own])
    return sum(one.cross_section for one in processes)

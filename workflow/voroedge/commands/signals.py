"""A simulated signal as the limits take it: read like the data, and under its jets' errors."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from voroedge.core.errors import InputError
from voroedge.core.files import file_and_tree
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.jet_scale import with_jet_scale
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import EventTable, Source, paths_of, tables_of
from voroedge.inputs.selection.mixing import PB_IN_INVERSE_FB
from voroedge.inputs.tables.table import Table, plain_name, sources_of
from voroedge.model.events import Events
from voroedge.questions.masses.event_fit.detector_prior import JET_SCALE_ERROR

LUMINOSITY_ERROR = 0.02
"""About that of ATLAS's and CMS's data of one year."""

_NAME = "the signal"


@dataclass(frozen=True)
class SimulatedSignal:
    """points: the nominal ones. events: those, then any with the jets' scale up and down.

    cross_section: in pb and before any cut, if there is a luminosity.
    """

    points: Points
    events: list[Events]
    cross_section: float | None
    jet_scale_error: float

    @classmethod
    def of(
        cls,
        source: Source,
        data: Points,
        options: InputOptions,
        jet_scale_error: float | None,
        is_boxed: bool,
        progress: bool,
    ) -> "SimulatedSignal":
        """is_boxed: whether the data's box is a cut, as opposed to their own range."""
        tables = tables_of(source, options, data.axes.names, _NAME, progress)
        points = _like(data, tables, is_boxed)
        if points is None:
            raise InputError(f"{sources_of(tables)}: no event of this signal is selected")
        error = JET_SCALE_ERROR * points.is_measured if jet_scale_error is None else jet_scale_error
        shifted = [
            _like(data, with_jet_scale(tables, source, _NAME, options, 1 + one), is_boxed) or points
            for one in ([error, -error] if error else [])
        ]
        events = [Events.of(points), *(Events.quietly(one) for one in shifted)]
        return cls(points, events, _cross_section(tables, options.luminosity), error)

    def refuse_among(self, samples: dict[str, Events]) -> None:
        for name, events in samples.items():
            if shared := events.shared_with(self.events[0]):
                raise InputError(
                    f"{self.points.source}: {shared} of its points are also in the {name}, "
                    f"{events.data.source}; the signal must be a sample of its own"
                )


def apart_from_signal(options: InputOptions) -> InputOptions:
    """A cross section that names no file is the signal's."""
    named = {key: one for key, one in options.stated_cross_sections.items() if key != "*"}
    return replace(options, cross_section=named or None)


def refuse_shared_files(signal: Source, **others: Source | None) -> None:
    def trees(source: Source | None) -> set[Any]:
        return {(one.resolve(), tree) for one, tree in map(file_and_tree, paths_of(source))}

    for name, other in others.items():
        for path, _ in trees(signal) & trees(other):
            raise InputError(f"{path.name}: is given both as the signal and as the {name}")


def dilepton_axis(data: Points) -> int | None:
    names = list(map(plain_name, data.axes.names))
    return names.index("m2_ll") if "m2_ll" in names else None


def _like(data: Points, tables: list[Table], is_boxed: bool) -> Points | None:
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
    return sum(one.scale * one.totals.weights for one in own) / (PB_IN_INVERSE_FB * luminosity)

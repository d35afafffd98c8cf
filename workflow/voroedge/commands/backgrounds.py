"""The arguments that describe a search's background: checked, and read together with the data."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voroedge.commands.arguments import model_named
from voroedge.core.errors import InputError
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import in_one_box, load_points
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import EventTable, Source, paths_of
from voroedge.model.by_flavor import FlavorSettings
from voroedge.model.by_sample import IN_MEMORY
from voroedge.model.choice import Wish
from voroedge.model.events import Events
from voroedge.model.simulation import RATE_ERROR, Simulation

_NAMED = ("flavor", "uniform", "smooth")
_MOST_RATE_ERROR = 2


@dataclass(frozen=True)
class Request:
    """The arguments of those names, as the user gave them."""

    background: Source | None
    background_events: float | tuple[float, float] | None
    flavor_ratio: tuple[float, float] | None
    simulated: Source | None
    simulated_error: float | None

    def __post_init__(self) -> None:
        _ = self.size, self.ratio, self.model
        if (error := self.simulated_error) is None:
            return
        if self.simulated is None:
            raise InputError("simulated_error needs simulated backgrounds")
        if not (isinstance(error, Real) and 0 <= float(error) <= _MOST_RATE_ERROR):
            raise InputError(
                f"simulated_error must be a share from 0 to {_MOST_RATE_ERROR}, not {error!r}"
            )

    @property
    def model(self) -> str | None:
        return model_named(self.background, _NAMED)

    @property
    def size(self) -> tuple[float, float] | None:
        given = self.background_events
        return with_error("background_events", (given, 0) if isinstance(given, Real) else given)

    @property
    def ratio(self) -> tuple[float, float] | None:
        return with_error("flavor_ratio", self.flavor_ratio)

    @property
    def paths(self) -> list[Path]:
        return [*paths_of(None if self.model else self.background), *paths_of(self.simulated)]

    def settings(self) -> dict[str, Any]:
        """Those beside the background's name, for a figure's provenance."""
        given = vars(self) | {"background": None, "simulated": paths_of(self.simulated) or None}
        return {name: value for name, value in given.items() if value is not None}


def with_error(name: str, given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    values = list(given) if isinstance(given, Sequence | np.ndarray) else []
    are_numbers = all(isinstance(one, Real) and 0 <= float(one) < math.inf for one in values)
    if not (len(values) == 2 and are_numbers and values[0] > 0):
        raise InputError(f"{name} must be a value above 0 and its error, not {given!r}")
    return float(values[0]), float(values[1])


def loaded(
    source: Source,
    request: Request,
    options: InputOptions,
    columns: Sequence[str] | None,
    box: tuple[ArrayLike, ArrayLike] | None,
    progress: bool,
    may_be_recorded: bool = False,
) -> dict[str, Points]:
    """The "data", and any "control" and "simulated" sample.

    may_be_recorded: as for `whole_files`. With a simulation the data always may.
    """
    load = partial(load_points, options=options, meaning="counts", box=box, progress=progress)
    may_be_recorded |= request.simulated is not None
    data = load(source, columns=columns, keeps_failed=True, may_be_recorded=may_be_recorded)
    samples = {"data": data}
    if request.background is not None and not request.model:
        samples["control"] = load(
            request.background,
            columns=data.axes.names,
            name=IN_MEMORY,
            may_be_recorded=may_be_recorded,
        )
    if request.simulated is not None:
        simulated = load(request.simulated, columns=data.axes.names, name="the simulation")
        _refuse_unknown_rate(simulated, options)
        samples["simulated"] = simulated
    return samples


def events_and_wish(
    samples: dict[str, Points], request: Request, options: InputOptions, seed: int
) -> tuple[Events, Wish]:
    """The box holds all the samples, as the data's own range ends on an event."""
    events = dict(zip(samples, map(Events.of, in_one_box(list(samples.values()))), strict=True))
    simulation = None
    if "simulated" in events:
        error = RATE_ERROR if request.simulated_error is None else request.simulated_error
        simulation = Simulation(events["simulated"], error)
        if shared := events["data"].shared_with(simulation.events):
            cause = f"{shared} of its points are also in {samples['data'].source}"
            warnings.warn(
                f"{samples['simulated'].source}: {cause}, so they cancel too well", stacklevel=1
            )
    return events["data"], Wish(
        background=events.get("control") or request.model,
        size=request.size,
        simulation=simulation,
        flavors=FlavorSettings(request.ratio, options.z_veto),
        flavor=options.flavor,
        seed=seed,
    )


def _refuse_unknown_rate(simulated: Points, options: InputOptions) -> None:
    """A generator's weights are cross sections or plain ones, and never numbers of events."""
    for table in simulated.tables if not options.luminosity else ():
        if isinstance(table, EventTable) and table.selection.totals.rate.cross_section:
            raise InputError(
                f"{table.source}: has a cross section, so its rate needs the data's --luminosity"
            )

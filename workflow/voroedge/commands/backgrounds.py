"""The data of a command, read together with the samples that describe their background."""

from functools import partial

from voroedge.commands.setup import Setup
from voroedge.core.errors import InputError, warn
from voroedge.inputs.points.load import in_one_box
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import EventTable
from voroedge.model.by_sample import IN_MEMORY
from voroedge.model.choice import Assumptions
from voroedge.model.events import RATE_ERROR, EventPoints, Simulation


def load_samples(setup: Setup, may_be_recorded: bool = False) -> dict[str, Points]:
    """The "data", and any "control" and "simulated" sample.

    may_be_recorded: as for `whole_files`. With a simulation the data always may.
    """
    load = partial(setup.load, meaning="counts")
    may_be_recorded |= setup.simulated is not None
    samples = {"data": load(setup.source, keeps_failed=True, may_be_recorded=may_be_recorded)}
    load = partial(load, columns=samples["data"].axes.names)
    if setup.control is not None:
        samples["control"] = load(setup.control, name=IN_MEMORY, may_be_recorded=may_be_recorded)
    if setup.simulated is not None:
        options = setup.background_options
        samples["simulated"] = load(setup.simulated, name="the simulation", options=options)
        if not options.luminosity:
            _refuse_cross_sections(samples["simulated"])
    return samples


def events_and_background(
    setup: Setup, samples: dict[str, Points]
) -> tuple[EventPoints, Assumptions]:
    """The box holds all the samples, as the data's own range ends on an event."""
    events = dict(
        zip(samples, map(EventPoints.of, in_one_box(list(samples.values()))), strict=True)
    )
    simulation = None
    if "simulated" in events:
        error = RATE_ERROR if setup.simulated_error is None else setup.simulated_error
        simulation = Simulation(events["simulated"], error)
        if shared := events["data"].shared_with(simulation.events):
            cause = f"{shared} of its points are also in {samples['data'].source}"
            warn(f"{samples['simulated'].source}: {cause}, so they cancel too well")
    return events["data"], Assumptions(
        background=events.get("control") or setup.model,
        size=setup.size,
        simulation=simulation,
        flavor_ratio=setup.ratio,
        z_veto=setup.options.z_veto,
        flavor=setup.options.flavor,
        seed=setup.seed,
    )


def _refuse_cross_sections(simulated: Points) -> None:
    """A generator's weights are cross sections or plain ones, and never numbers of events."""
    for table in simulated.tables:
        totals = table.selection.totals if isinstance(table, EventTable) else None
        if totals and (totals.rate.cross_section or totals.whole.generated):
            held = "a cross section" if totals.rate.cross_section else "a generator's weights"
            raise InputError(
                f"{table.source}: has {held}, so its rate needs the data's --luminosity"
            )

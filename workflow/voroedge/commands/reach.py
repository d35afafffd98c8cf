"""The `reach` command: what a luminosity would show of a signal, from simulation alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, Unpack

from voroedge.commands.backgrounds import events_and_background, load_samples
from voroedge.commands.fit_choice import jet_resolution, sample_of
from voroedge.commands.keywords import SignalKeywords, with_shared_keywords
from voroedge.commands.limit import known_background, question_of
from voroedge.commands.setup import Setup, computing, numbers_in
from voroedge.commands.signals import SimulatedSignal
from voroedge.core.errors import InputError
from voroedge.core.process import without_warnings
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import Source
from voroedge.kinematics.topologies.registry import TOPOLOGIES
from voroedge.model.choice import Assumptions, Chosen
from voroedge.model.events import RATE_ERROR, EventPoints, Simulation
from voroedge.model.pairs import Pairs, lack_of_flavors
from voroedge.questions.masses.event_fit.measurement import FitSettings
from voroedge.questions.masses.event_fit.projection import MassForecast
from voroedge.questions.reach.finding import STEPS_AT_EACH, reach_of
from voroedge.questions.reach.result import Reach


@with_shared_keywords
def reach(
    signal: Source,
    background: Source,
    luminosity: float | Sequence[float],
    *,
    masses: bool = True,
    **shared: Unpack[SignalKeywords],
) -> Reach:
    """The significance, the limit and the errors of the masses that a luminosity would give.

    Parameters
    ----------
    signal, background : path, awkward.Array, pandas.DataFrame, or a list of those
        Simulated events with cross sections. The background stands for the data: its
        different-flavour events are the control. Without any, it is taken at its own rate.
    luminosity : float or list of float
        In 1/fb.
    columns, flavor_ratio, simulated, simulated_error, jet_scale_error, luminosity_error, bins, seed
        As for `limit`.
    masses : bool
        Whether to project the fit too, which takes most of the time.
    plot : path or list of paths, optional
        The .png, .pdf or .svg files to draw the reach into.

    Returns
    -------
    Reach

    Examples
    --------
    >>> signal, ttbar = voroedge.example()
    >>> rates = {signal.name: 0.0153, ttbar.name: 26.9}
    >>> found = voroedge.reach(signal, ttbar, [30, 300], cross_section=rates, masses=False)
    >>> found.z[0] < 5 < found.z[1], 30 < found.discovery_luminosity < 300
    (True, True)
    """
    luminosities = _checked(luminosity)
    # The background stands for the data, and alone it may take the simulation's error.
    own = {"source": background, "background": None, "luminosity": 1}
    own |= {"simulated_error": None} if shared.get("simulated") is None else {}
    setup = Setup.of("reach", locals() | own)
    samples = load_samples(setup)
    events, assumptions = events_and_background(setup, samples)
    simulation = SimulatedSignal.of(setup, events)
    with computing("reach", STEPS_AT_EACH * len(luminosities) + 2, setup.progress) as bar:
        chosen = _background(events, assumptions, shared.get("simulated_error"))
        question = question_of(setup, events, chosen, simulation)
        fit = _projected_fit(simulation, samples["data"], assumptions) if masses else None
        bar.update()
        result = reach_of(question, fit, luminosities, simulation.points.source, bar.update)
    if setup.plots:
        from voroedge.plots.reach import reach_picture

        error, names = simulation.jet_scale_error, events.data.axes.names
        with setup.writing(columns=names, luminosity=luminosities, jet_scale_error=error):
            setup.draw(lambda: reach_picture(result))
    return result


def _checked(given: Any) -> list[float]:
    values = numbers_in([given] if isinstance(given, Real) else given)
    if not (values and all(0 < one < math.inf for one in values)):
        raise InputError(f"luminosity must be one or more numbers above 0, not {given!r}")
    return values


def _background(events: EventPoints, assumptions: Assumptions, rate_error: float | None) -> Chosen:
    has_flavors = not lack_of_flavors(events) and assumptions.flavor == "any"
    if has_flavors and Pairs.among(events).is_mixed_flavor.any():
        if rate_error is not None and not assumptions.simulation:
            raise InputError("simulated_error needs simulated backgrounds")
        return known_background(events, replace(assumptions, background="flavor"))
    if assumptions.simulation:
        raise InputError(
            f"{events.data.source}: has no different-flavour events, so all of it is taken from "
            "simulation. Give every process as --background, and none as --simulated"
        )
    simulation = Simulation(events, RATE_ERROR if rate_error is None else rate_error)
    chosen = known_background(
        events, replace(assumptions, background="simulated", simulation=simulation)
    )
    note = f"with no flavour control, the background's rate has an error of {simulation.error:.0%}"
    return replace(chosen, background=replace(chosen.background, notes=[note]))


def _projected_fit(
    signal: SimulatedSignal, background: Points, assumptions: Assumptions
) -> MassForecast | str:
    assumptions = replace(assumptions, simulation=None)
    # The forecasts give the background's warnings, and a pure signal needs no control.
    with without_warnings():
        own, other = (sample_of(one, "smooth", assumptions) for one in (signal.points, background))
    settings = FitSettings(
        topologies=list(TOPOLOGIES.values()),
        jet_resolution=jet_resolution(signal.points),
        jet_scale_error=signal.jet_scale_error,
        calibration=None,
        seed=assumptions.seed,
    )
    return MassForecast.of(own, other, settings)

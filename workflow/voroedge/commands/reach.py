"""The `reach` command: what a luminosity would show of a signal, from simulation alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, Unpack

from voroedge.commands.fit_choice import sample_of
from voroedge.commands.keywords import SignalKeywords, with_shared_keywords
from voroedge.commands.model import model_of
from voroedge.commands.setup import Setup, computing, numbers_in
from voroedge.core.errors import InputError
from voroedge.core.process import without_warnings
from voroedge.inputs.points.sources import Source
from voroedge.kinematics.topologies.steps import decays_of
from voroedge.model.model import Model
from voroedge.questions.limit.question import Question
from voroedge.questions.masses.event_fit.problems import FitSettings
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
    setup = Setup.of(
        "reach", locals() | {"source": background, "background": None, "luminosity": 1}
    )
    model = model_of(setup)
    (region,) = model.regions
    model = model.projected(region)
    if model.data and setup.simulated is None and setup.simulated_error is not None:
        raise InputError("simulated_error needs simulated backgrounds")
    return reach_in(model, [region], setup, luminosities, masses)


def reach_in(
    model: Model, names: Sequence[str], setup: Setup, luminosities: list[float], masses: bool
) -> Reach:
    """Of a projected model's one signal, in those of its regions together."""
    question = Question(model, names, *model.signals)
    with computing("reach", STEPS_AT_EACH * len(luminosities) + 2, setup.progress) as bar:
        fit = _projected_fit(question) if masses else None
        bar.update()
        result = reach_of(question, fit, luminosities, bar.update)
    if setup.plots:
        from voroedge.plots.reach import reach_picture

        error, axes = question.loaded.jet_scale_error, question.loaded.points.axes.names
        with setup.writing(columns=axes, luminosity=luminosities, jet_scale_error=error):
            setup.draw(lambda: reach_picture(result))
    return result


def _checked(given: Any) -> list[float]:
    values = numbers_in([given] if isinstance(given, Real) else given)
    if not (values and all(0 < one < math.inf for one in values)):
        raise InputError(f"luminosity must be one or more numbers above 0, not {given!r}")
    return values


def _projected_fit(question: Question) -> MassForecast | str:
    model, (region, *others), signal = question.model, question.regions, question.loaded
    whole = [model.data] if model.data else model.entering(region)
    if others or len(whole) != 1 or whole[0].source is None:
        return "that takes one region, whose background is one sample or has a flavour control"
    background, assumptions = model.loaded(whole[0], region).points, model.stated(region)
    if not (len(background.values) and background.has_events and signal.points.has_events):
        return "that takes events of both the signal and the background"
    assumptions = replace(assumptions, background=None)
    # The forecasts give the background's warnings, and a pure signal needs no control.
    with without_warnings():
        samples = signal.points, background
        own, other = (sample_of(one, "smooth", assumptions, signal.options) for one in samples)
    settings = FitSettings(
        decays=decays_of(signal.options.chain),
        is_measured=signal.points.is_measured,
        jet_scale_error=signal.jet_scale_error,
        seed=model.seed,
    )
    return MassForecast.of(own, other, settings)

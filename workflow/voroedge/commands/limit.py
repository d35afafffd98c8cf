"""The `limit` command: how much of a simulated signal the data still allow."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from voroedge.commands.backgrounds import events_and_background, load_samples
from voroedge.commands.keywords import LimitKeywords, with_shared_keywords
from voroedge.commands.setup import Setup, check_count, computing
from voroedge.commands.signals import SimulatedSignal
from voroedge.core.errors import InputError
from voroedge.core.files import FileName, check_writable
from voroedge.core.storage import atomic
from voroedge.inputs.points.sources import Source
from voroedge.model.choice import Assumptions, Chosen, Refusal, background_for, default_kind
from voroedge.model.events import EventPoints
from voroedge.questions.limit.finding import limit_of
from voroedge.questions.limit.result import Limit
from voroedge.questions.limit.samples import Question, Signals
from voroedge.questions.limit.scan import TOY_POINTS
from voroedge.questions.limit.templates import Templates

_LEAST_TOYS = 200


@with_shared_keywords
def limit(
    source: Source,
    signal: Source,
    *,
    toys: int | None = None,
    workspace: FileName | None = None,
    **shared: Unpack[LimitKeywords],
) -> Limit:
    """The 95% CLs upper limit on a simulated signal.

    Parameters
    ----------
    source, signal : path, awkward.Array, pandas.DataFrame, a list of those, or array (n, 1 to 3)
        The data and the signal. With `luminosity` the signal needs a cross section, and a
        `cross_section` that names no file is the signal's.
    columns, box, background, background_events, flavor_ratio, simulated, simulated_error
        As for `significance`, but the background cannot be "smooth".
    luminosity_error : float
        Relative.
    bins : int, optional
        The most bins; 1 for a plain count. By default there are up to ten.
    toys : int, optional
        How many for each hypothesis, or 0 for the asymptotic formulae. By default there are 4,000
        if the background has under 60 events, and otherwise none.
    workspace : path, optional
        A .json file to write the HistFactory model into.
    plot : path or list of paths, optional
        The .png, .pdf or .svg files to draw the limit into.
    seed : int
        Of the toys.

    Returns
    -------
    Limit

    Examples
    --------
    >>> signal, ttbar = voroedge.example()
    >>> found = voroedge.limit(ttbar, signal)
    >>> 10 < found.expected[2] < 100, found.method
    (True, 'asymptotic')
    """
    setup = Setup.of("limit", locals())
    check_count("toys, if not 0,", toys or _LEAST_TOYS, _LEAST_TOYS)
    check_writable([workspace], setup.paths)
    if workspace is not None and Path(workspace).suffix.lower() != ".json":
        raise InputError(f"{workspace}: the workspace's name must end in .json")
    templates, question, jet_scale_error = templates_of(setup)
    with computing("limit", TOY_POINTS, setup.progress) as bar:
        result = limit_of(templates, question, toys, bar.update)
    used = {"columns": question.axes, "background": result.background, "toys": result.toys}
    with setup.writing(None, jet_scale_error=jet_scale_error, **used) as files:
        if workspace is not None:
            text = json.dumps(result.workspace, indent=1) + "\n"
            files.enter_context(atomic(workspace)).write_text(text, encoding="utf-8")
        if setup.plots:
            from voroedge.plots.limit import limit_picture

            setup.draw(lambda: limit_picture(result))
    return result


def templates_of(setup: Setup) -> tuple[Templates, Question, float]:
    """With what is asked of them, and the error of the jets' energy scale that they hold."""
    events, assumptions = events_and_background(setup, load_samples(setup, may_be_recorded=True))
    signal = SimulatedSignal.of(setup, events)
    with computing("bins", 2, setup.progress) as bar:
        question = question_of(setup, events, known_background(events, assumptions), signal)
        bar.update()
        return Templates.of(question), question, signal.jet_scale_error


def question_of(
    setup: Setup, events: EventPoints, chosen: Chosen, signal: SimulatedSignal
) -> Question:
    return Question(
        source=events.data.source,
        axes=events.data.axes.names,
        background=chosen.background,
        signals=Signals.of(signal.events, chosen),
        cross_section=signal.cross_section,
        luminosity_error=setup.luminosity_error or 0,
        most_bins=setup.bins,
        seed=setup.seed,
    )


def known_background(events: EventPoints, assumptions: Assumptions) -> Chosen:
    """A smooth curve would take a signal for its own, and so give too strong a limit."""
    kind = assumptions.background or default_kind(events, assumptions)[0]
    if kind == "smooth":
        raise InputError(
            f"{events.data.source}: a limit needs a background that is known apart from the data. "
            "Keep the different-flavour events, or give --background FILE or --simulated"
        )
    chosen = background_for(events, replace(assumptions, background=kind))
    if isinstance(chosen, Refusal):
        raise InputError(f"{events.data.source}: {'; '.join([chosen.cause, *chosen.notes[1:]])}")
    return chosen

"""The `limit` command: how much of a simulated signal the data still allow."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike

from voroedge.commands.arguments import (
    Plots,
    check_count,
    check_cross_sections,
    check_error,
    checked_plots,
    progress_bar,
)
from voroedge.commands.backgrounds import Request, events_and_wish, loaded
from voroedge.commands.input_keywords import InputKeywords, with_input_keywords
from voroedge.commands.signals import (
    LUMINOSITY_ERROR,
    SimulatedSignal,
    apart_from_signal,
    dilepton_axis,
    refuse_shared_files,
)
from voroedge.core.errors import InputError
from voroedge.core.files import FileName, check_writable
from voroedge.core.process import one_blas_thread
from voroedge.core.provenance import recording
from voroedge.core.storage import atomic
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.sources import Source, paths_of
from voroedge.model.choice import Chosen, Refusal, Wish, background_for, default_kind
from voroedge.model.events import Events
from voroedge.questions.limit.finding import Question, limit_of
from voroedge.questions.limit.result import Limit
from voroedge.questions.limit.samples import Signals
from voroedge.questions.limit.scan import TOY_POINTS
from voroedge.questions.limit.templates import Templates

_LEAST_TOYS = 200


@with_input_keywords
def limit(
    source: Source,
    signal: Source,
    *,
    columns: Sequence[str] | None = None,
    box: tuple[ArrayLike, ArrayLike] | None = None,
    background: Source | None = None,
    background_events: float | tuple[float, float] | None = None,
    flavor_ratio: tuple[float, float] | None = None,
    simulated: Source | None = None,
    simulated_error: float | None = None,
    jet_scale_error: float | None = None,
    luminosity_error: float = LUMINOSITY_ERROR,
    bins: int | None = None,
    toys: int | None = None,
    workspace: FileName | None = None,
    plot: Plots | None = None,
    seed: int = 0,
    progress: bool = False,
    **inputs: Unpack[InputKeywords],
) -> Limit:
    """The 95% CLs upper limit on a simulated signal.

    Parameters
    ----------
    source, signal : path, awkward.Array, pandas.DataFrame, a list of those, or array (n, 1 to 3)
        The data and the signal. With `luminosity` the signal needs a cross section, and a
        `cross_section` that names no file is the signal's.
    columns, box, background, background_events, flavor_ratio, simulated, simulated_error
        As for `significance`, but the background cannot be "smooth".
    jet_scale_error : float, optional
        The relative uncertainty of the jets' energy scale. By default it is 0.03 after a
        detector, and 0 for partons and tables.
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
    options = InputOptions(**inputs)
    request = Request(background, background_events, flavor_ratio, simulated, simulated_error)
    check_error("jet_scale_error", jet_scale_error)
    check_error("luminosity_error", luminosity_error)
    check_count("seed", seed, 0)
    check_count("bins", 1 if bins is None else bins, 1)
    check_count("toys, if not 0,", toys or _LEAST_TOYS, _LEAST_TOYS)
    plots = _checked_outputs(
        workspace, plot, [*paths_of(source), *paths_of(signal), *request.paths]
    )
    refuse_shared_files(signal, data=source, background=request.paths)
    check_cross_sections(
        options, source, signal=signal, background=background, simulation=simulated
    )
    of_data = apart_from_signal(options)
    samples = loaded(source, request, of_data, columns, box, progress, may_be_recorded=True)
    events, wish = events_and_wish(samples, request, options, seed)
    is_boxed = box is not None or request.model == "uniform"
    own = SimulatedSignal.of(signal, events.data, options, jet_scale_error, is_boxed, progress)
    own.refuse_among({"data": events})
    with one_blas_thread(), progress_bar("limit", TOY_POINTS + 2, progress) as bar:
        chosen = known_background(events, wish)
        signals = Signals.of(own.events, chosen)
        bar.update()
        sharp = dilepton_axis(events.data)
        templates = Templates.of(chosen.background, signals, sharp, luminosity_error or 0, bins)
        bar.update()
        question = Question(
            source=events.data.source,
            axes=events.data.axes.names,
            background=chosen.background,
            signals=signals,
            cross_section=own.cross_section,
            toys=toys,
            seed=seed,
        )
        result = limit_of(templates, question, bar.update)
    settings: dict[str, Any] = {"files": paths_of(source), "signal": paths_of(signal), "box": box}
    settings |= {"background": result.background, "bins": bins, "toys": result.toys}
    settings |= {"jet_scale_error": own.jet_scale_error, "luminosity_error": luminosity_error}
    settings |= {"columns": events.data.axes.names} | request.settings() | options.changed()
    # Neither file appears unless both are complete.
    with recording({"limit": settings}, seed), ExitStack() as files:
        if workspace is not None:
            text = json.dumps(result.workspace, indent=1) + "\n"
            files.enter_context(atomic(workspace)).write_text(text, encoding="utf-8")
        if plots:
            from voroedge.plots.limit import limit_picture
            from voroedge.plots.saving import save_figure

            save_figure(lambda: limit_picture(result), *plots)
    return result


def known_background(events: Events, wish: Wish) -> Chosen:
    """A smooth curve would take a signal for its own, and so give too strong a limit."""
    kind = wish.background or default_kind(events, wish)[0]
    if kind == "smooth":
        raise InputError(
            f"{events.data.source}: a limit needs a background that is known apart from the data. "
            "Keep the different-flavour events, or give --background FILE or --simulated"
        )
    chosen = background_for(events, replace(wish, background=kind))
    if isinstance(chosen, Refusal):
        raise InputError(f"{events.data.source}: {'; '.join([chosen.cause, *chosen.notes[1:]])}")
    return chosen


def _checked_outputs(
    workspace: FileName | None, plot: Plots | None, inputs: list[Path]
) -> list[Path]:
    check_writable([workspace], inputs)
    if workspace is not None and Path(workspace).suffix.lower() != ".json":
        raise InputError(f"{workspace}: the workspace's name must end in .json")
    return checked_plots(plot, inputs)

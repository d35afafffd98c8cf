"""The `significance` command: how seldom the background alone shows such an excess."""

import os
from typing import Unpack

from voroedge.commands.backgrounds import events_and_background, load_samples
from voroedge.commands.keywords import SearchKeywords, with_shared_keywords
from voroedge.commands.setup import Setup, check_count, computing
from voroedge.core.errors import warn
from voroedge.inputs.points.sources import Source
from voroedge.model.choice import Refusal, background_for
from voroedge.questions.significance.location import location_of
from voroedge.questions.significance.result import Significance, measured, refused
from voroedge.questions.significance.search import Search

_LEAST_EXPERIMENTS = 19
_STAGES = 4


@with_shared_keywords
def significance(
    source: Source,
    *,
    experiments: int = 999,
    seed: int = 0,
    threads: int | None = None,
    **shared: Unpack[SearchKeywords],
) -> Significance:
    """Tests whether the events hold more than their background, with no model of a signal.

    Parameters
    ----------
    source : path, awkward.Array, pandas.DataFrame, a list of those, or array of shape (n, 1 to 3)
        Events or points, in files or in memory.
    background : "flavor", "smooth", "uniform", or like `source`, optional
        By default "flavor" for events, and "smooth" for other points.
    background_events : float or (float, float), optional
        How many events a file's or a uniform background gives in the box, and the error of that.
        By default it is scaled to the data.
    simulated : like `source`, optional
        Backgrounds that the control does not show, such as dibosons. Their rate follows from
        `luminosity`, or else their weights are expected numbers of events.
    simulated_error : float, optional
        The relative error of that rate; by default 0.3.
    experiments : int
        The most pseudo-experiments to draw.
    plot : path or list of paths, optional
        The .png, .pdf or .svg files to draw the test into.
    seed : int
        Of the pseudo-experiments.
    threads : int, optional
        By default all cores.

    Returns
    -------
    Significance

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> points = np.vstack([rng.random((500, 2)), rng.normal(0.5, 0.05, (100, 2))])
    >>> found = voroedge.significance(points, background="uniform", experiments=199)
    >>> found.z > 5, np.round(found.excess["centre"], 1).tolist()
    (True, [0.5, 0.5])
    """
    setup = Setup.of("significance", locals())
    check_count("experiments", experiments, _LEAST_EXPERIMENTS)
    threads = _cores() if threads is None else threads
    check_count("threads", threads, 1)
    events, assumptions = events_and_background(setup, load_samples(setup))
    data = events.data
    with computing("significance", _STAGES, setup.progress) as bar:
        chosen = background_for(events, assumptions)
        if isinstance(chosen, Refusal):
            cause = chosen.cause.partition(":")[0] + ", so no plot is drawn" * bool(setup.plots)
            warn(f"{data.source}: {cause}")
            return refused(events, chosen)
        bar.update()
        search = Search.of(chosen, data.axes)
        bar.update()
        tail = search.tail(experiments, seed, threads, setup.progress)
        bar.update()
        location = location_of(search, data)
        unprojected = ["z is that of these events, and no projection to the luminosity"]
        notes = unprojected if setup.options.luminosity else events.weight_notes()
        result = measured(events, search, tail, location, notes)
    if result.like_drell_yan:
        warn(f"{data.source}: the excess looks like Drell-Yan")
    if setup.plots:
        from voroedge.plots.excess import excess

        names = data.axes.names
        with setup.writing(columns=names, background=result.background, experiments=experiments):
            setup.draw(lambda: excess(search, tail, location, result.message))
    return result


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

"""The `significance` command: how seldom the background alone shows such an excess."""

import os
from typing import Unpack

from voroedge.commands.keywords import SearchKeywords, with_shared_keywords
from voroedge.commands.model import model_of
from voroedge.commands.setup import Setup, check_count, computing
from voroedge.core.errors import warn
from voroedge.inputs.points.sources import Source
from voroedge.model.assumptions import Refusal
from voroedge.model.model import Model
from voroedge.questions.significance.location import location_of
from voroedge.questions.significance.result import Significance, measured, refused
from voroedge.questions.significance.search import EXPERIMENTS, Search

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
    background : "flavor", "simulation", "smooth", "uniform", or like `source`, optional
        By default "flavor" for events, and "smooth" for other points. "simulation" says that
        `simulated` is all of it.
    background_events : float or (float, float), optional
        How many events a file's or a uniform background gives in the box, and the error of that.
        By default it is scaled to the data.
    background_factor : (float, float), optional
        Or else what each event of that file counts, and the error of that.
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
    model = model_of(setup)
    return significance_in(
        model, *model.regions, setup=setup, experiments=experiments, threads=threads
    )


def significance_in(
    model: Model, region: str, *, setup: Setup, experiments: int = EXPERIMENTS, threads: int = 1
) -> Significance:
    data = (events := model.selected(region)[0]).data
    with computing("significance", _STAGES, setup.progress) as bar:
        chosen = model.background(region)
        if isinstance(chosen, Refusal):
            cause = chosen.cause.partition(": ")[0] + ", so no plot is drawn" * bool(setup.plots)
            warn(f"{data.source}: {cause}")
            return refused(events, chosen)
        bar.update()
        search = Search.of(chosen)
        bar.update()
        tail = search.tail(experiments, model.seed, threads, setup.progress)
        bar.update()
        location = location_of(search, data)
        unprojected = ["z is that of these events, and no projection to the luminosity"]
        notes = (
            unprojected
            if setup.options.luminosity and not setup.has_simulation
            else events.weight_notes()
        )
        result = measured(events, search, tail, location, notes)
    if result.undecided:
        warn(f"{data.source}: there is no verdict, since {result.undecided}")
    elif result.like_drell_yan:
        warn(f"{data.source}: the excess looks like Drell-Yan")
    if setup.plots:
        from voroedge.plots.excess import excess

        names = data.axes.names
        with setup.writing(columns=names, background=result.background, experiments=experiments):
            setup.draw(lambda: excess(search, tail, location, result))
    return result


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

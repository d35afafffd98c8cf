"""The `limit` command: how much of a simulated signal the data still allow."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from voroedge.commands.keywords import LimitKeywords, with_shared_keywords
from voroedge.commands.model import model_of
from voroedge.commands.setup import Setup, check_count, computing
from voroedge.core.errors import InputError
from voroedge.core.files import FileName, check_writable
from voroedge.core.storage import atomic
from voroedge.inputs.points.sources import Source
from voroedge.model.model import Model
from voroedge.questions.limit.finding import limit_of
from voroedge.questions.limit.question import Question
from voroedge.questions.limit.result import Limit

_LEAST_TOYS, _STEPS = 200, 12


@with_shared_keywords
def limit(
    source: Source,
    signal: Source,
    *,
    toys: int | None = None,
    workspace: FileName | None = None,
    regions: FileName | None = None,
    **shared: Unpack[LimitKeywords],
) -> Limit:
    """The 95% CLs upper limit on a simulated signal.

    Parameters
    ----------
    source, signal : path, awkward.Array, pandas.DataFrame, a list of those, or array (n, 1 to 3)
        The data and the signal. With `luminosity` the signal needs a cross section, and a
        `cross_section` that names no file is the signal's.
    columns, box, background, background_events, background_factor, flavor_ratio, simulated
        As for `significance`, but the background cannot be "smooth".
    bins : int, dict or path, optional
        The most Voronoi regions, by default ten; 1 is a plain count. Or the edges of your own bins,
        as in {"m_ll": [12, 41, 61]}. Or the bins of an earlier limit, from its `regions`.
    toys : int, optional
        How many, or 0 for the asymptotic formulae. By default there are 4,000 if the signal lies
        among few events, and otherwise none.
    workspace, regions : path, optional
        The .json files to write the HistFactory model and the definition of the bins into.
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
    check_writable([workspace, regions], setup.paths)
    for path in (
        one for one in (workspace, regions) if one and Path(one).suffix.lower() != ".json"
    ):
        raise InputError(f"{path}: the name must end in .json")
    model = model_of(setup)
    return limit_in(model, list(model.regions), setup, toys, workspace, regions)


def limit_in(
    model: Model,
    names: Sequence[str],
    setup: Setup,
    toys: int | None = None,
    workspace: FileName | None = None,
    regions: FileName | None = None,
) -> Limit:
    """On the model's one signal, from those of its regions together."""
    question = Question(model, names, *model.signals)
    with computing("limit", _STEPS, setup.progress) as bar:
        result = limit_of(question, question.binned(), toys, bar.update)
    used: dict[str, Any] = {
        "columns": question.loaded.points.axes.names,
        "background": result.background,
    }
    used |= {"toys": result.toys, "jet_scale_error": question.loaded.jet_scale_error}
    with setup.writing(None, **used) as files:
        for path, content, indent in (workspace, "workspace", 1), (regions, "regions", None):
            if path is not None:
                text = json.dumps(getattr(result, content), indent=indent) + "\n"
                files.enter_context(atomic(path)).write_text(text, encoding="utf-8")
        if setup.plots:
            from voroedge.plots.limit import limit_picture

            setup.draw(lambda: limit_picture(result, setup.order))
    return result

"""The `significance` command: how seldom the background alone shows such an excess."""

import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from voroedge.commands.arguments import (
    check_count,
    check_cross_sections,
    check_plot,
    load_background,
)
from voroedge.core.files import FileName
from voroedge.core.provenance import recording
from voroedge.inference.excess.events import Events
from voroedge.inference.excess.location import location_of
from voroedge.inference.excess.result import Significance, measured, refused
from voroedge.inference.excess.search import Refusal, search_of
from voroedge.inference.excess.tail import statistic_of, tail_beyond
from voroedge.inputs.cross_sections import CrossSections
from voroedge.inputs.options import BranchMap, InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.sources import Source, paths_of

_LEAST_EXPERIMENTS = 19
_NAMED = ("flavor", "uniform", "smooth")


def significance(
    source: Source,
    *,
    columns: Sequence[str] | None = None,
    box: tuple[ArrayLike, ArrayLike] | None = None,
    background: Source | None = None,
    experiments: int = 999,
    plot: FileName | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    flavor: str = "any",
    lepton_pt: float = 0,
    lepton_eta: float = math.inf,
    jet_pt: float = 0,
    jet_eta: float = math.inf,
    b_jets: bool = False,
    b_tag: str | None = None,
    preset: str | None = None,
    cuts: Sequence[str] = (),
    require: Sequence[str] = (),
    met: float = 0,
    z_veto: float = 0,
    luminosity: float | None = None,
    cross_section: CrossSections | None = None,
    tree: str | None = None,
    units: str | None = None,
    branches: BranchMap | None = None,
    max_events: int | None = None,
    allow_truncated: bool = False,
) -> Significance:
    """Tests whether the events hold more than their background, with no model of a signal.

    Parameters
    ----------
    source : path, awkward.Array, pandas.DataFrame, a list of those, or array of shape (n, 2 or 3)
        Events or points, in files or in memory.
    columns : list of str, optional
        The axes, by name or by place from 1. By default they are recognised.
    box : (lower, upper), optional
        The corners, each with one value for each axis. By default the points' range.
    background : "flavor", "smooth", "uniform", or like `source`, optional
        By default "flavor" for events with both kinds of lepton pair, and else "smooth".
    experiments : int
        The most pseudo-experiments to draw.
    plot : path, optional
        A .png, .pdf or .svg file to draw the test into.
    seed : int
        Of the pseudo-experiments.
    threads : int, optional
        By default all cores.
    encoding, decimal : str, optional
        Of a text table, where the file leaves them open.
    flavor, lepton_pt, lepton_eta, jet_pt, jet_eta, b_jets, b_tag, preset, cuts, require, met
        The selection of events, as for `masses`.
    z_veto, luminosity, cross_section, tree, units, branches, max_events, allow_truncated, progress
        How event files are read, likewise.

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
    options = InputOptions.among(locals())
    check_count("experiments", experiments, _LEAST_EXPERIMENTS)
    check_count("seed", seed, 0)
    threads = _cores() if threads is None else threads
    check_count("threads", threads, 1)
    check_plot(plot, paths_of(source), has_page=False)
    check_cross_sections(options, source, background=background)
    data = load_points(source, options, columns=columns, box=box, progress=progress)
    events = Events.of(data)
    against = (
        None if background is None else load_background(background, data, options, progress, _NAMED)
    )
    # BLAS's own threads would spin on the cores that ours need.
    with threadpool_limits(1):
        search = search_of(events, against, seed, z_veto)
        if isinstance(search, Refusal):
            cause = "a smooth background cannot describe these data"
            warnings.warn(
                f"{data.source}: {cause}{', so no plot is drawn' * bool(plot)}", stacklevel=1
            )
            return refused(events, search)
        evidence = search.evidence
        tail = tail_beyond(statistic_of(evidence), evidence, experiments, seed, threads, progress)
        location = location_of(search, data, events.unit_weight)
    result = measured(events, search, tail, location)
    if plot is not None:
        from voroedge.plots.excess import excess
        from voroedge.plots.saving import save_figure

        settings = {"files": paths_of(source), "columns": data.axes.names, "box": box}
        settings |= {"background": result.background, "experiments": experiments}
        with recording({"significance": settings | options.changed()}, seed):
            save_figure(lambda: excess(search.contrast, tail, location, result.message), Path(plot))
    return result


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

"""The `significance` command: how seldom a sample with no boundary looks as edged as this one."""

import math
import os
from collections.abc import Sequence

from numpy.typing import ArrayLike

from voroedge.commands.arguments import check_count, load_background
from voroedge.inference.pseudo_experiments import Significance, significance_of
from voroedge.inference.samples import Samples
from voroedge.inputs.options import BranchMap, InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.sources import Source

_LEAST_EXPERIMENTS = 19


def significance(
    source: Source,
    *,
    columns: Sequence[str] | None = None,
    box: tuple[ArrayLike, ArrayLike] | None = None,
    background: Source = "smooth",
    experiments: int = 999,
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
    tree: str | None = None,
    units: str | None = None,
    branches: BranchMap | None = None,
    max_events: int | None = None,
    allow_truncated: bool = False,
) -> Significance:
    """The p-value of "these points have no boundary", with no model of a signal.

    source, columns, box and the keywords from `encoding` on are as for `tag`.
    background: "smooth", "uniform", or a sample without signal, given like `source`.
    experiments: the most null pseudo-experiments to run. threads: all cores by default.
    """
    options = InputOptions.among(locals())
    check_count("experiments", experiments, _LEAST_EXPERIMENTS)
    check_count("seed", seed, 0)
    threads = _cores() if threads is None else threads
    check_count("threads", threads, 1)
    data = load_points(source, options, columns=columns, box=box, progress=progress)
    samples = Samples.of(data).over(load_background(background, data, options, progress))
    return significance_of(samples, experiments, seed, threads, progress)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

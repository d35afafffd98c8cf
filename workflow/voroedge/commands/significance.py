"""The `significance` command: how seldom a sample with no boundary looks as edged as this one."""

import os
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from voroedge.inference.pseudo_experiments import Significance, significance_of
from voroedge.inference.samples import check_count, gather
from voroedge.inputs.points.load import Source, SourceReader, column_list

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
    **options: Any,
) -> Significance:
    """The p-value of "these points have no boundary", with no model of a signal.

    source, columns, box and `options` are as for `tag`.
    background: "smooth", "uniform", or a sample without signal, given like `source`.
    experiments: the most null pseudo-experiments to run. threads: all cores by default.
    """
    check_count("experiments", experiments, _LEAST_EXPERIMENTS)
    check_count("seed", seed, 0)
    threads = _cores() if threads is None else threads
    check_count("threads", threads, 1)
    reader, names = SourceReader(progress=progress, **options), column_list(columns)
    inputs = gather(reader.tables(source, names), names, box, background, reader.background)
    return significance_of(inputs, experiments, seed, threads, progress)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

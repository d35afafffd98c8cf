"""The `significance` command: how seldom a sample with no boundary looks as edged as this one."""

import math
import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri_exp
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.inference.clusters import Clusters
from voroedge.inference.inputs import MODELS, Inputs, check_count, gather
from voroedge.inference.smooth import Smooth, fit_smooth
from voroedge.inputs.points.load import Source, SourceReader, column_list

_LEAST_EXPERIMENTS = 19
_ENOUGH_ABOVE = 20
_MOST_DEGREE = 5
_AMPLE_CONTROL = 5


@dataclass(frozen=True)
class Significance:
    """What `significance` returns; docs/significance.md explains each field."""

    p_value: float
    z: float
    is_bound: bool
    z_extrapolated: float | None
    statistic: float
    tagged: int
    largest_cluster: int
    experiments: int
    points: int
    background: str
    message: str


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
    try:
        observed = Clusters.of(inputs.points)
    except InputError as error:
        raise InputError(f"{inputs.source}: {error}") from error
    draw = _null_sampler(inputs)

    def null_statistic(index: int) -> float:
        return Clusters.of(draw(stream(seed, "null", index))).statistic

    # BLAS's own threads would spin on the cores that ours need.
    with threadpool_limits(1):
        nulls = _until_enough(null_statistic, observed.statistic, experiments, threads, progress)
    return _result(observed, nulls, inputs)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _null_sampler(inputs: Inputs) -> Callable[[np.random.Generator], Floats]:
    count, dimension = inputs.points.shape
    if inputs.background in MODELS:
        is_smooth = inputs.background == "smooth"
        model = fit_smooth(inputs.points, _MOST_DEGREE) if is_smooth else Smooth.uniform(dimension)
        return lambda rng: model.sample(count, rng)
    if len(inputs.control) < _AMPLE_CONTROL * count:
        warnings.warn(
            f"{inputs.background}: {len(inputs.control)} points are under {_AMPLE_CONTROL} times "
            f"the {count} tested, so the test is valid but weak",
            stacklevel=1,
        )
    # With no signal, the tested points are one more draw from this pool: the test is exact.
    pool = np.vstack([inputs.points, inputs.control])
    return lambda rng: pool[rng.choice(len(pool), count, replace=False)]


def _until_enough(
    statistic: Callable[[int], float], observed: float, most: int, threads: int, progress: bool
) -> Floats:
    """Stops once the p-value is known to be large (Besag and Clifford, Biometrika 78, 301)."""
    nulls = [statistic(0)]  # Alone, since it fills the caches that the threads share.
    pool = ThreadPoolExecutor(threads)
    rest = (pool.map if threads > 1 else map)(statistic, range(1, most))
    hidden = None if progress else True
    try:
        for value in tqdm(rest, "null experiments", most, False, disable=hidden, initial=1):
            nulls.append(value)
            if np.count_nonzero(np.array(nulls) >= observed) == _ENOUGH_ABOVE:
                break
    finally:
        pool.shutdown(cancel_futures=True)
    return np.array(nulls)


def _result(observed: Clusters, nulls: Floats, inputs: Inputs) -> Significance:
    above = int(np.count_nonzero(nulls >= observed.statistic))
    p_value = above / len(nulls) if above == _ENOUGH_ABOVE else (above + 1) / (len(nulls) + 1)
    # Half a step below 1, so that z stays finite.
    z = _z(math.log(min(p_value, 1 - 0.5 / (len(nulls) + 1))))
    counted = f"{above} of {len(nulls)} null pseudo-experiments reach the statistic"
    message, beyond = f"p = {p_value:.2g}, z = {z:.2f}: {counted}", None
    if above == 0:
        message = f"p <= {p_value:.2g}, z >= {z:.2f}: {counted}"
        if (beyond := _extrapolated(observed.statistic, nulls)) is not None:
            message += f"; their tail, extrapolated, gives z = {beyond:.1f}"
    if inputs.background == "smooth" and p_value < 0.05:
        message += ". Fine structure of the background counts too: check with a sample of it"
    return Significance(
        p_value=p_value,
        z=z,
        is_bound=above == 0,
        z_extrapolated=beyond,
        statistic=observed.statistic,
        tagged=int(observed.sizes.sum()),
        largest_cluster=int(observed.sizes.max(initial=0)),
        experiments=len(nulls),
        points=len(inputs.points),
        background=inputs.background,
        message=message,
    )


def _z(log_p: float) -> float:
    return float(-ndtri_exp(log_p)) + 0.0


def _extrapolated(observed: float, nulls: Floats) -> float | None:
    """With an exponential tail, as the sizes of chance clusters have."""
    used = max(10, len(nulls) // 10)
    start, *tail = np.sort(nulls)[-used - 1 :]
    if (length := np.mean(tail) - start) <= 0:
        return None
    return _z(math.log(used / len(nulls)) - (observed - start) / length)

"""Null pseudo-experiments: how seldom a sample with no boundary looks as edged as this one."""

import math
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.inference.background_model import Smooth, fit_smooth
from voroedge.inference.cluster_statistic import Clusters
from voroedge.inference.samples import MODELS, Samples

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


def significance_of(
    samples: Samples, experiments: int, seed: int, threads: int, progress: bool
) -> Significance:
    """experiments: the most null ones to run."""
    try:
        observed = Clusters.of(samples.points)
    except InputError as error:
        raise InputError(f"{samples.source}: {error}") from error
    draw = _null_sampler(samples)

    def null_statistic(index: int) -> float:
        return Clusters.of(draw(stream(seed, "null", index))).statistic

    # BLAS's own threads would spin on the cores that ours need.
    with threadpool_limits(1):
        nulls = _until_enough(null_statistic, observed.statistic, experiments, threads, progress)
    return _result(observed, nulls, samples)


def _null_sampler(samples: Samples) -> Callable[[np.random.Generator], Floats]:
    count, dimension = samples.points.shape
    if samples.background in MODELS:
        is_smooth = samples.background == "smooth"
        model = fit_smooth(samples.points, _MOST_DEGREE) if is_smooth else Smooth.uniform(dimension)
        return lambda rng: model.sample(count, rng)
    if len(samples.control) < _AMPLE_CONTROL * count:
        warnings.warn(
            f"{samples.background}: {len(samples.control)} points are under {_AMPLE_CONTROL} times "
            f"the {count} tested, so the test is valid but weak",
            stacklevel=1,
        )
    # With no signal, the tested points are one more draw from this pool: the test is exact.
    pool = np.vstack([samples.points, samples.control])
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


def _result(observed: Clusters, nulls: Floats, samples: Samples) -> Significance:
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
    if samples.background == "smooth" and p_value < 0.05:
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
        points=len(samples.points),
        background=samples.background,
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

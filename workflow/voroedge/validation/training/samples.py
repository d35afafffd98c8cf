"""The samples that the tagger learns from: many kinds of boundary, and none at all."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.kinematics.cascade import Cascade, fold, sheets
from voroedge.validation.training.random_shapes import TRAINED_ON, Depth, log_uniform, waves

PROFILES = {"step": 0.0, "enhanced": -0.5, "kink": 1.0}
"""The power of the depth that the signal's density follows."""

LEFT_OUT_RATIOS = ((0.55, 0.59), (0.815, 0.85), (0.875, 0.905))
"""No training cascade has its m3/m2, which sets the boundary's shape, in these ranges."""

_POINTS = {2: (150, 8000), 3: (1000, 25000)}
_CANDIDATES = 30

Density = Callable[[Floats], Floats]
Side = Callable[[Floats], Bools | Ints]


@dataclass(frozen=True)
class LabelledPoints:
    """Points in the unit box, and a label that changes across the boundary."""

    points: Floats
    side: Side


def flat(points: Floats) -> Floats:
    return np.ones(len(points))


def training_sample(dimension: int, rng: np.random.Generator) -> LabelledPoints:
    count = round(log_uniform(*_POINTS[dimension], rng))
    kind = rng.random()
    if kind < 0.15:
        points = draw(slope(dimension, 4, rng), count, dimension, rng)
        return LabelledPoints(points, lambda at: np.zeros(len(at), bool))
    density = flat if rng.random() < 0.5 else slope(dimension, 1.5, rng)
    is_pure = rng.random() < 0.08
    if kind < 0.45 and dimension == 3:
        rho = log_uniform(10, 1e5, rng) if is_pure else 1 + log_uniform(0.12, 4, rng)
        return _cascade(density, max(count, 5000), rho, rng)
    profile = rng.choice(list(PROFILES), p=[0.5, 0.35, 0.15])
    least = {"step": 0.4, "enhanced": 0.15, "kink": 3}[profile]
    depth = TRAINED_ON[rng.integers(len(TRAINED_ON))](dimension, rng)
    # A hole, with the signal outside it.
    inner = (lambda at: -depth(at)) if rng.random() < 0.15 else depth
    rho = log_uniform(25, 1e5, rng) if is_pure else 1 + log_uniform(least, 25, rng)
    return body(inner, profile, density, count, rho, dimension, rng)


def body(
    depth: Depth,
    profile: str,
    density: Density,
    count: int,
    rho: float,
    dimension: int,
    rng: np.random.Generator,
) -> LabelledPoints:
    """About `count` points of background; fewer where the signal would be over twice that."""
    background = draw(density, count, dimension, rng)
    events, background = _shares(rho, background, depth(background) > 0)
    tilt = flat if density is flat else slope(dimension, 0.7, rng)
    extra = draw(lambda at: profiled(depth(at), profile) * tilt(at), events, dimension, rng)
    return LabelledPoints(np.vstack([extra, background]), lambda at: depth(at) > 0)


def profiled(depths: Floats, profile: str) -> Floats:
    """The signal's density at these depths."""
    return np.asarray((depths > 0) * np.maximum(depths, 1e-4) ** PROFILES[profile])


def _shares(rho: float, background: Floats, inside: Bools | Ints) -> tuple[int, Floats]:
    """The number of signal events, and the background that goes with them."""
    wanted = (rho - 1) * np.count_nonzero(inside)
    kept = min(1, 2 * len(background) / max(wanted, 1))
    return round(wanted * kept), background[: round(kept * len(background))]


def draw(density: Density, count: int, dimension: int, rng: np.random.Generator) -> Floats:
    """By thinning, which rounds off a density over _CANDIDATES times its mean."""
    candidates = rng.random((_CANDIDATES * count, dimension))
    weights = density(candidates)
    return np.asarray(candidates[rng.random(len(weights)) * weights.sum() < count * weights])


def slope(dimension: int, most: float, rng: np.random.Generator) -> Density:
    """Falling from a corner, a broad hill, or gentle waves."""
    strength, kind = rng.uniform(0, most), rng.integers(3)
    rates, centre = rng.uniform(0, 2, dimension), rng.uniform(0.2, 0.8, dimension)
    ripple = waves(dimension, 2.5, rng)
    exponent: Density = [
        lambda at: -at @ rates,
        lambda at: -((at - centre) ** 2) @ (3 * rates),
        lambda at: ripple(at) / 3,
    ][kind]
    return lambda at: np.exp(strength * exponent(at))


def _random_cascade(rng: np.random.Generator) -> Cascade:
    while True:
        cascade = Cascade(*np.cumprod([1, *rng.uniform([0.5, 0.4, 0.2], 0.95)]))
        left_out = any(low < cascade.m3 / cascade.m2 < high for low, high in LEFT_OUT_RATIOS)
        if not left_out and cascade.endpoints.max() < 2 * cascade.endpoints.min():
            return cascade


def _cascade(density: Density, count: int, rho: float, rng: np.random.Generator) -> LabelledPoints:
    cascade, is_folded = _random_cascade(rng), rng.random() < 0.2
    size = cascade.endpoints.max() * rng.uniform(1, 1.5)

    def side(points: Floats) -> Bools | Ints:
        return sheets(cascade, points * size) if is_folded else cascade.contains(points * size)

    background = draw(density, count, 3, rng)
    events, background = _shares(rho, background, side(background))
    signal = cascade.sample(events, rng) / size
    return LabelledPoints(np.vstack([fold(signal) if is_folded else signal, background]), side)

"""A smooth density fitted to the data as their background, where one can be trusted."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream
from voroedge.inference.background_model import Smooth, fit_smooth
from voroedge.inference.samples import LEAST_POINTS

_MOST_DEGREE, _PLAIN_DEGREE = 5, 2
_STEEP = 10
# Of the gain over the plain degree, times the decades that the density spans. Beyond about twice
# this, ttbar's own ridges and endpoints pass for a signal.
_MOST_STRAIN = 300
_ADVICE = "Give --background FILE, or event files with their different-flavour events"


@dataclass(frozen=True)
class Background:
    """points: the data, unweighted. fall: a fit of degree 1, if the density is steep.

    objection: why the model cannot be used, or nothing.
    """

    points: Floats
    model: Smooth
    fall: Smooth | None = None
    objection: str = ""

    @property
    def is_steep(self) -> bool:
        return self.fall is not None

    def relief(self, points: Floats) -> Floats:
        """The log of the density, without its steep fall."""
        return np.log(self.model.density(points) / (self.fall.density(points) if self.fall else 1))


def smooth_background(points: Floats, weight: Floats, seed: int) -> Background:
    """weight: at most 1. An event is kept with that chance."""
    flat = Smooth.uniform(points.shape[1])
    if (weight < 0).any():
        return Background(points, flat, objection=f"some weights are negative. {_ADVICE}")
    points = points[stream(seed, "unweighting").random(len(points)) < weight]
    if len(points) < LEAST_POINTS:
        cause = f"their weights differ so much that unweighting leaves {len(points)}. {_ADVICE}"
        return Background(points, flat, objection=cause)
    model = fit_smooth(points, _MOST_DEGREE)
    density = model.density(points)
    low, high = np.quantile(density, [0.02, 0.98])
    if high < _STEEP * low:
        return Background(points, model)
    gain = np.log(density / fit_smooth(points, _PLAIN_DEGREE).density(points)).sum()
    cause = (
        f"their density changes {high / low:,.0f}-fold and has a shape of its own, which cannot "
        f"be told from a signal's. {_ADVICE}"
    )
    if gain * np.log10(high / low) > _MOST_STRAIN:
        return Background(points, model, objection=cause)
    return Background(points, model, fit_smooth(points, 1))

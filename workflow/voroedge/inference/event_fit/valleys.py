"""Following the likelihood along the mass scale, with every other parameter fitted anew."""

import numpy as np

from voroedge.inference.event_fit.jet_model import JetModel
from voroedge.inference.event_fit.right_jets import SHAPE
from voroedge.inference.poisson_fit import Minimum, minimized
from voroedge.inference.profile import Valley
from voroedge.inference.shape import RATIOS, squared_masses

_STEPS = 0.002, 0.06
_RISE_IN_A_STEP = 1.5
# The walk out of shapes with a negative m4^2 has to end too, even if it meets no real one.
_MOST_DEPTHS = 4


def trace(model: JetModel, minima: list[Minimum], depth: float) -> tuple[list[Valley], bool]:
    """From each minimum to where the cost lies `depth` above the least that real masses have.

    Also whether all the fits that matter have converged.
    """
    valleys: list[Valley] = []
    walked: list[Minimum] = []
    for one in minima:
        if one.cost > _floor(model, minima + walked) + depth:
            continue
        if any(_passes(valley, model, one) for valley in valleys):
            continue
        down, up = (_walk(model, one, sign, minima + walked, depth) for sign in (-1, 1))
        points = [*down[::-1], minimized(model, one.at, ["ratio"], most_steps=1), *up]
        walked += [one, *down, *up]
        valleys.append(_valley(model, points))
    return valleys, all(one.converged for one in walked if one.cost < minima[0].cost + depth)


def _floor(model: JetModel, points: list[Minimum]) -> float:
    real = (one for one in points if squared_masses(model.shape_at(one.at).vector)[3] >= 0)
    return min((one.cost for one in real), default=np.inf)


def _walk(
    model: JetModel, start: Minimum, sign: int, known: list[Minimum], depth: float
) -> list[Minimum]:
    place, here = int(model.parameters.places["ratio"]), start
    step = float(np.clip(np.sqrt(start.covariance[place, place]), *_STEPS))
    drift = start.covariance[place] / start.covariance[place, place]
    points: list[Minimum] = []
    while here.cost < min(_floor(model, known + points) + depth, start.cost + _MOST_DEPTHS * depth):
        move = np.clip(here.at[place] + sign * step, *RATIOS) - here.at[place]
        if abs(move) < 1e-6:
            break
        last, here = here, minimized(model, here.at + drift * move, ["ratio"], tolerance=0.03)
        points.append(here)
        drift = (here.at - last.at) / move
        growth = np.clip(_RISE_IN_A_STEP / max(here.cost - last.cost, 0.1), 0.9, 1.6)
        step = float(np.clip(step * growth, *_STEPS))
    return points


def _valley(model: JetModel, points: list[Minimum]) -> Valley:
    own = model.parameters.indices(SHAPE)
    covariances = np.zeros((len(points), 4, 4))
    covariances[:, 1:, 1:] = [point.covariance[np.ix_(own, own)] for point in points]
    shapes = np.array([model.shape_at(point.at).vector for point in points])
    return Valley(shapes, np.array([point.cost for point in points]), covariances).refined()


def _passes(valley: Valley, model: JetModel, point: Minimum) -> bool:
    shape = model.shape_at(point.at)
    skew, variance = (
        np.interp(shape.ratio, valley.ratios, values, np.nan, np.nan)
        for values in (valley.shapes[:, 2], valley.covariances[:, 2, 2])
    )
    return bool((shape.skew - skew) ** 2 < 4 * variance)

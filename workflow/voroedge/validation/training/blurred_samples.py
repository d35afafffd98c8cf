"""The samples that the tagger `blurred` learns from: boundaries as a detector leaves them.

None of them has been through Delphes, so the target `collider` is a fair test.
"""

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.kinematics.cascade import Cascade, fold, sheets
from voroedge.validation.training.random_shapes import log_uniform
from voroedge.validation.training.samples import LEFT_OUT_RATIOS, LabelledPoints, training_sample

BLURRED_LEFT_OUT_RATIOS = (*LEFT_OUT_RATIOS, (0.79, 0.815))
"""With that of SPS1a."""

_CASCADE_SHARE, _SHARP_SHARE, _NO_SIGNAL_SHARE = 0.7, 0.2, 0.2
_LARGEST_DRAW = 200_000


def blurred_sample(dimension: int, rng: np.random.Generator) -> LabelledPoints:
    is_sharp = rng.random() < _SHARP_SHARE
    if dimension == 3 and rng.random() < _CASCADE_SHARE:
        return _measured_cascade(0 if is_sharp else rng.uniform(0.2, 1), rng)
    sample = training_sample(dimension, rng)
    widths = 0 if is_sharp else log_uniform(0.005, 0.08, rng) * rng.uniform(0.1, 1, dimension)
    moved = sample.points + widths * rng.normal(size=sample.points.shape)
    # Mirrored in the walls, so that a flat background stays flat.
    return LabelledPoints(1 - np.abs(1 - np.abs(moved)), sample.side)


def random_spectrum(rng: np.random.Generator) -> Cascade:
    while True:
        cascade = Cascade(*np.cumprod([1, *rng.uniform([0.25, 0.5, 0.3], 0.95)]))
        if not any(low < cascade.m3 / cascade.m2 < high for low, high in BLURRED_LEFT_OUT_RATIOS):
            return cascade


def _measured_cascade(blur: float, rng: np.random.Generator) -> LabelledPoints:
    """Folded, over a falling background. `blur`, from 0 to 1, scales all that a detector does."""
    cascade = random_spectrum(rng)
    ends = cascade.endpoints
    # Boxes of many proportions, or the network learns to find the boundary by the walls.
    margins = [log_uniform(0.6, 3, rng) for _ in range(3)]
    size = np.array([ends[::2].min(), ends[::2].max(), ends[1]]) * margins
    shapes, scales = rng.uniform(0.6, 1.8, 2), [log_uniform(0.06, 2, rng), log_uniform(0.4, 4, rng)]
    thresholds = blur * rng.uniform(0, 0.1, 3) * ends * [1, 0.3, 1]

    def side(points: Floats) -> Ints:
        return sheets(cascade, points * size)

    def background(count: int) -> Floats:
        near, far = rng.gamma(shapes[0], scales[0], (2, count)) * rng.lognormal(0, 0.5, count)
        ll = rng.gamma(shapes[1], scales[1], count)
        return np.column_stack([near * size[1], ll * size[2], far * size[1]])

    def seen(squares: Floats) -> Floats:
        """Soft and close pairs are lost to cuts and isolation."""
        kept = (squares > thresholds * rng.exponential(size=squares.shape)).all(axis=1)
        points = fold(squares[kept]) / size
        return np.asarray(points[(points < 1).all(axis=1)])

    rest = seen(background(_LARGEST_DRAW))[: round(log_uniform(700, 12_000, rng))]
    if rng.random() < _NO_SIGNAL_SHARE:
        return LabelledPoints(rest, lambda at: np.zeros(len(at), bool))
    wanted = round(log_uniform(0.4, 8, rng) * np.count_nonzero(side(rest)))
    wanted = min(wanted, 2 * len(rest))
    squares = _smeared(cascade.sample(4 * wanted, rng), blur, rng)
    wrong = rng.random(len(squares)) < blur * rng.uniform(0, 0.7)
    squares[wrong, ::2] = background(int(wrong.sum()))[:, ::2] * log_uniform(0.3, 2, rng)
    signal = seen(squares)
    return LabelledPoints(np.vstack([signal[np.cumsum(side(signal) > 0) <= wanted], rest]), side)


def _smeared(squares: Floats, blur: float, rng: np.random.Generator) -> Floats:
    """The jet's response has a shifted peak and long tails; the leptons' is far narrower."""
    count = len(squares)
    logs = rng.normal(0, 0.04) + rng.uniform(0.1, 0.25) * rng.standard_t(4, count)
    jet = np.exp(blur * np.clip(logs, -3, 3))
    near, far = rng.lognormal(0, blur * rng.uniform(0, 0.04), (2, count))
    return np.asarray(squares * np.column_stack([jet * near, near * far, jet * far]))

"""The pulls that judge the fit of events, in groups of bins large enough for a chi-square."""

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.inference.event_fit.jet_sample import JetSample
from voroedge.inference.event_fit.spectrum import Spectrum
from voroedge.inference.goodness import groups_of, pulls

_LEAST_EXPECTED = 20
_MOST_MASS_GROUPS = 60
_MOST_SIZE_GROUPS = 8


def spectrum_pulls(spectrum: Spectrum, at: Floats) -> Floats:
    found, rows = [], (spectrum.counts, spectrum.expected(at), spectrum.squared_weights)
    for seen, expected, squares in zip(*(row.reshape(2, -1) for row in rows), strict=True):
        if squares.any():
            least = max(_LEAST_EXPECTED, expected.sum() / _MOST_MASS_GROUPS)
            found.append(_grouped(groups_of(expected, least), seen, expected, squares))
    return np.concatenate(found)


def jet_pulls(sample: JetSample, at: Floats) -> Floats:
    """The hardest jets and the others apart, then by m_ll, by imbalance, and by size."""
    model, data = sample.model, sample.data
    parts = model.components(at)
    expected = sum(parts.values(), np.zeros(model.bins.shape))
    squares = model.bins.filled(model.bins.own_places(data), data.weight[data.owner] ** 2)
    groups, count = np.zeros(expected.shape, np.int64), 0
    for classes in slice(0, 3), slice(3, None):
        ways = np.clip(np.cbrt(expected[classes].sum() / _LEAST_EXPECTED / 2), 1, 4)
        for masses in _runs(expected[classes].sum(axis=(0, 2, 3)), ways):
            for imbalances in _runs(expected[classes, masses].sum(axis=(0, 1, 3)), ways):
                sizes = expected[classes, masses, imbalances].sum(axis=(0, 1, 2))
                own = groups_of(sizes, max(_LEAST_EXPECTED, sizes.sum() / _MOST_SIZE_GROUPS))
                groups[classes, masses, imbalances] = count + own
                count += own[-1] + 1
    return _grouped(
        groups, model.observed, expected, squares, sample.background_variance * parts["background"]
    )


def _runs(expected: Floats, count: float) -> list[slice]:
    groups = groups_of(expected, expected.sum() / count + 1e-30)
    return [slice(*np.searchsorted(groups, [one, one + 1])) for one in range(groups[-1] + 1)]


def _grouped(
    groups: Ints, seen: Floats, expected: Floats, squares: Floats, noise: Floats | float = 0
) -> Floats:
    """squares: of the weights. noise: the variance of the model itself."""
    seen, expected, squares, noise = (
        1.0 * np.bincount(groups.ravel(), np.broadcast_to(one, groups.shape).ravel())
        for one in (seen, expected, squares, noise)
    )
    return pulls(seen, expected, expected * squares / np.maximum(seen, expected / 2 + 1e-9) + noise)

"""The events beside the fitted model: two chi-squares, and histograms."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from voroedge.core.array_types import Floats, Ints
from voroedge.model.mass_bins import STEP
from voroedge.questions.comparison import Comparison, invariant_masses, summed
from voroedge.questions.masses.event_fit.dilepton_mass import MassModel
from voroedge.questions.masses.event_fit.jet_bins import (
    IMBALANCE_EDGES,
    LEADING_CLASSES,
    LL_EDGES,
    closed,
)
from voroedge.questions.masses.event_fit.jet_fit import JetFit
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.stats.goodness import chi_square_p, groups_of, residuals
from voroedge.stats.minimiser import Minimum
from voroedge.stats.poisson import PoissonModel

_TOLERANCE = 0.02
# Of the control's noise, what smoothing leaves in a group. Set on ten design samples among ttbar.
_NOISE_LEFT = 0.3
_LEAST_EXPECTED = 10
_MOST_MASS_GROUPS = 40
_MOST_SIZE_GROUPS = 8
_OF_PAIRS = {"background": "background", "z": "Z and photon", "signal": "cascade"}
_OF_JETS = {"background": "background", "other": "cascade, another jet", "quark": "cascade"}
_IN_A_BIN, _LATTICE = 32, (1, 5, 7)  # No lattice of so many points has a lower discrepancy.


def p_value_of_pairs(model: MassModel, best: Minimum) -> float | None:
    """The p-value, in the data and in the control."""
    groups: list[Ints] = []
    for expected in model.expected(best.at).reshape(2, -1):
        least = max(_LEAST_EXPECTED, expected.sum() / _MOST_MASS_GROUPS)
        before = groups[0][-1] + 1 if groups else 0
        groups.append(before + groups_of(expected, least))
    return _p_value(model, best, np.concatenate(groups), model.histogram.squared_weights)


def p_value_of_jets(sample: JetSample, model: JetModel, best: Minimum) -> float | None:
    """The hardest jets and the others apart, then by m_ll, by imbalance, and by size."""
    bins = sample.bins
    expected = model.expected(best.at).reshape(bins.shape).astype(float)
    squares = bins.of_jets(sample.data, 2)
    groups, count = np.zeros(expected.shape, np.int64), 0
    for classes in slice(LEADING_CLASSES), slice(LEADING_CLASSES, None):
        ways = np.clip(np.cbrt(expected[classes].sum() / _LEAST_EXPECTED / 4), 1, 4)
        for masses in _runs(expected[classes].sum(axis=(0, 2, 3)), ways):
            for imbalances in _runs(expected[classes, masses].sum(axis=(0, 1, 3)), ways):
                sizes = expected[classes, masses, imbalances].sum(axis=(0, 1, 2))
                own = groups_of(sizes, max(_LEAST_EXPECTED, sizes.sum() / _MOST_SIZE_GROUPS))
                groups[classes, masses, imbalances] = count + own
                count += own[-1] + 1
    noise = _NOISE_LEFT * sample.background_variance * model.components(best.at)["background"]
    return _p_value(model, best, groups.ravel(), squares.ravel(), noise.ravel())


def _runs(expected: Floats, count: float) -> list[slice]:
    groups = groups_of(expected, expected.sum() / count + 1e-30)
    return [slice(*np.searchsorted(groups, [one, one + 1])) for one in range(groups[-1] + 1)]


def _p_value(
    model: PoissonModel, best: Minimum, groups: Ints, squares: Floats, noise: Floats | float = 0
) -> float | None:
    """squares: of the weights. noise: the variance of the model itself."""
    summing = csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    summing = summing[np.flatnonzero(summing @ (model.expected(best.at) + squares) > 0.5)]
    seen, expected, squares, noise = (
        summing @ np.broadcast_to(one, groups.shape)
        for one in (model.counts, model.expected(best.at), squares, noise)
    )
    variance = expected * squares / np.maximum(seen, expected / 2 + 1e-9) + noise
    misses, errors = residuals(seen, expected, variance, _TOLERANCE)
    slopes = summing @ model.jacobian(best.at, best.free).T / errors[:, None]
    return chi_square_p(misses, slopes @ best.covariance @ slopes.T)


def histogram_of_pairs(fitted: MassModel, best: Minimum) -> Comparison:
    histogram, parts = fitted.histogram, fitted.components(best.at)
    data, control = histogram.data, histogram.control
    masses = np.exp(np.add.outer(histogram.edges[:-1], STEP * (np.arange(8) + 0.5) / 8))
    model = {
        label: (masses.ravel(), np.repeat(parts[name][0] / 8, 8))
        for name, label in _OF_PAIRS.items()
    }
    limits = masses.min(), min(1.3 * float(np.quantile(data.mass, 0.95)), masses.max())
    found = Comparison.of("m_ll", "events", (data.mass, data.weight), model, limits)
    slopes = fitted.jacobian(best.at, best.free)[:, : len(masses)]
    found = found.with_error(masses, slopes, best.covariance)
    if not len(control):
        return found
    ratios = parts["background"][0] / (parts["background"][1] + 1e-300)
    weights = control.weight * histogram.looked_up(ratios, control.mass)
    return replace(found, control=summed(found.edges, control.mass, weights))


def histograms_of_jets(fit: JetFit) -> list[Comparison]:
    """Each bin of the model is spread evenly over its volume."""
    bins, data = fit.sample.bins, fit.sample.data
    within = (np.outer(np.arange(_IN_A_BIN), _LATTICE) % _IN_A_BIN + 0.5) / _IN_A_BIN
    places = np.indices(bins.shape[1:]).reshape(3, -1, 1) + within.T[:, None]
    ll, imbalance, size = (
        np.interp(place.ravel(), np.arange(len(edges)), closed(edges))
        for place, edges in zip(places, (LL_EDGES, IMBALANCE_EDGES, bins.size_edges), strict=True)
    )
    low = np.exp(size) / (1 + np.exp(imbalance))
    spread = invariant_masses(low, np.exp(size) - low, (ll * bins.endpoint) ** 2, True)
    parts = fit.model.components(fit.best.at)
    weights = {
        label: np.repeat(parts[name].sum(axis=0) / _IN_A_BIN, _IN_A_BIN)
        for name, label in _OF_JETS.items()
    }
    squares = np.sort(data.jet_lepton_squares, axis=1)
    seen = invariant_masses(squares[:, 0], squares[:, 1], data.mass[data.owner] ** 2, True)
    del seen["m_ll"]
    slopes = fit.model.jacobian(fit.best.at, fit.best.free)
    slopes = slopes.reshape(len(slopes), bins.shape[0], -1).sum(axis=1)
    return [
        Comparison.of(
            name,
            "jets",
            (values, data.weight[data.owner]),
            {label: (spread[name], own) for label, own in weights.items()},
            (0, float(np.quantile(values, 0.96))),
        ).with_error(spread[name].reshape(-1, _IN_A_BIN), slopes, fit.best.covariance)
        for name, values in seen.items()
    ]

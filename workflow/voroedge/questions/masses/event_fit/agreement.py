"""The dilepton masses beside the fitted model: a chi-square, and a histogram."""

from dataclasses import replace

import numpy as np

from voroedge.core.array_types import Ints
from voroedge.model.mass_bins import STEP
from voroedge.questions.comparison import Comparison, summed
from voroedge.questions.masses.event_fit.dilepton_mass import MassModel
from voroedge.stats.goodness import chi_square_p, groups_of, residuals
from voroedge.stats.minimiser import Minimum

_TOLERANCE = 0.02
_LEAST_EXPECTED = 10
_MOST_GROUPS = 40
_PARTS = {
    "background": "background",
    "simulated": "simulated",
    "z": "Z and photon",
    "signal": "cascade",
}


def p_value_of_pairs(model: MassModel, best: Minimum) -> float | None:
    """The p-value, in the data and in the control."""
    groups: list[Ints] = []
    for expected in model.expected(best.at).reshape(2, -1):
        least = max(_LEAST_EXPECTED, expected.sum() / _MOST_GROUPS)
        before = groups[0][-1] + 1 if groups else 0
        groups.append(before + groups_of(expected, least))
    summing = np.eye(groups[1][-1] + 1)[np.concatenate(groups)].T
    own = model.counts, model.expected(best.at), model.histogram.squared_weights
    summing = summing[summing @ (own[1] + own[2]) > 0.5]
    seen, expected, squares = (summing @ one for one in own)
    variance = expected * squares / np.maximum(seen, expected / 2 + 1e-9)
    misses, errors = residuals(seen, expected, variance, _TOLERANCE)
    slopes = summing @ model.jacobian(best.at, best.free).T / errors[:, None]
    return chi_square_p(misses, slopes @ best.covariance @ slopes.T)


def histogram_of_pairs(fitted: MassModel, best: Minimum) -> Comparison:
    histogram, parts = fitted.histogram, fitted.components(best.at)
    data, control = histogram.data, histogram.control
    masses = np.exp(np.add.outer(histogram.edges[:-1], STEP * (np.arange(8) + 0.5) / 8))
    model = {
        label: (masses.ravel(), np.repeat(parts[name][0] / 8, 8)) for name, label in _PARTS.items()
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

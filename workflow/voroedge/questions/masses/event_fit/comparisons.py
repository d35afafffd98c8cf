"""The events beside the fitted model, in each invariant mass."""

from dataclasses import replace

import numpy as np

from voroedge.model.mass_bins import STEP
from voroedge.questions.comparison import Comparison, invariant_masses, summed
from voroedge.questions.masses.event_fit.jet_bins import IMBALANCE_EDGES, LL_EDGES, closed
from voroedge.questions.masses.event_fit.jet_fit import JetFit
from voroedge.questions.masses.event_fit.spectrum_model import SpectrumModel
from voroedge.stats.minimiser import Minimum

_OF_PAIRS = {"background": "background", "z": "Z and photon", "signal": "cascade"}
_OF_JETS = {"background": "background", "other": "cascade, another jet", "quark": "cascade"}
_IN_A_BIN, _LATTICE = 32, (1, 5, 7)  # No lattice of so many points has a lower discrepancy.


def of_pairs(fitted: SpectrumModel, best: Minimum) -> Comparison:
    spectrum, parts = fitted.spectrum, fitted.components(best.at)
    data, control = spectrum.data, spectrum.control
    masses = np.exp(np.add.outer(spectrum.edges[:-1], STEP * (np.arange(8) + 0.5) / 8))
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
    weights = control.weight * np.append(ratios, 0)[spectrum.bin_of(control.mass)]
    return replace(found, control=summed(found.edges, control.mass, weights))


def of_jets(fit: JetFit) -> list[Comparison]:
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

"""The events beside the fitted model, in each invariant mass."""

import numpy as np
from scipy.stats import qmc

from voroedge.background.mass_bins import STEP
from voroedge.core.array_types import Floats
from voroedge.inference.comparison import Comparison, invariant_masses
from voroedge.inference.event_fit.jet_bins import IMBALANCE_EDGES, LL_EDGES, closed
from voroedge.inference.event_fit.jet_fit import JetFit
from voroedge.inference.event_fit.spectrum_model import SpectrumModel

_OF_PAIRS = {"background": "background", "z": "Z and photon", "signal": "cascade"}
_OF_JETS = {"background": "background", "other": "cascade, another jet", "quark": "cascade"}
_IN_A_BIN = 32


def of_pairs(fitted: SpectrumModel, at: Floats) -> Comparison:
    spectrum, parts = fitted.spectrum, fitted.components(at)
    data = spectrum.data
    masses = np.exp(np.add.outer(spectrum.edges[:-1], STEP * (np.arange(8) + 0.5) / 8)).ravel()
    model = {label: (masses, np.repeat(parts[name][0] / 8, 8)) for name, label in _OF_PAIRS.items()}
    top = min(1.2 * float(np.quantile(data.mass, 0.95)), masses[-1])
    return Comparison.of("m_ll", "events", (data.mass, data.weight), model, (masses[0], top))


def of_jets(fit: JetFit) -> list[Comparison]:
    """Each bin of the model is spread evenly over its volume."""
    bins, data = fit.sample.bins, fit.sample.data
    within = qmc.Sobol(3, scramble=False).random(_IN_A_BIN) + 0.5 / _IN_A_BIN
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
    return [
        Comparison.of(
            name,
            "jets",
            (values, data.weight[data.owner]),
            {label: (spread[name], own) for label, own in weights.items()},
            (0, float(np.quantile(values, 0.96))),
        )
        for name, values in seen.items()
    ]

"""From the events and their dilepton edge to the jets' histogram and its model."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inference.event_fit.constraints import jet_parameters
from voroedge.inference.event_fit.edge_search import Edge
from voroedge.inference.event_fit.jet_bins import CLASSES, LL_EDGES, JetBins
from voroedge.inference.event_fit.jet_model import JetModel
from voroedge.inference.event_fit.ll_nodes import LlNodes
from voroedge.inference.event_fit.mixing import Mixed, as_shares, control_jets, mix
from voroedge.inference.event_fit.right_jets import RightJets
from voroedge.inputs.selection.dileptons import Dileptons

_MOST_Z = 0.15
_LEAST_CONTROL = 5
_LEAST_LEFT = 0.2


@dataclass(frozen=True)
class JetSample:
    """data, control: the events below the edge, outside any Z peak.

    mixed: the data's pairs with its own jets. signal_mixed: the same, less the background's part.
    """

    data: Dileptons
    control: Dileptons
    mixed: Mixed
    signal_mixed: Floats
    model: JetModel

    @property
    def background_variance(self) -> float:
        """Of the background's template, for each jet that it expects."""
        weights = self.control.weight[self.control.owner]
        return float(self.model.background.sum() * (weights @ weights) / max(weights.sum() ** 2, 1))


def jet_sample(edge: Edge, resolution: float, rng: np.random.Generator) -> JetSample:
    spectrum, parts = edge.spectrum, edge.spectrum.components(edge.best.at)
    measured = spectrum.centres - edge.value("edge")
    is_used = (parts["z"] <= _MOST_Z * sum(parts.values())).all(axis=0)
    is_used &= measured < np.log(LL_EDGES[-1])
    data, control = (
        one.take(np.append(is_used, False)[spectrum.bin_of(one.mass)])
        for one in (spectrum.data, spectrum.control)
    )
    bins = JetBins.around(data, edge.mass)
    ll_bins = bins.ll_bins(np.exp(spectrum.centres))
    signal, background = (
        1.0 * np.bincount(ll_bins, parts[name][0] * is_used, bins.shape[1])
        for name in ("signal", "background")
    )
    mixed = mix(data, data, bins, rng)
    wrong, others = mixed.histogram, np.zeros(bins.shape)
    if len(control) >= _LEAST_CONTROL:
        of_control = mix(control, control, bins, rng)
        others = background[:, None, None] * control_jets(control, of_control, bins)
        theirs = mix(control, data, bins, rng).histogram
        left = wrong - background[:, None, None] * as_shares(theirs)
        purity = (signal / (signal + background + 1e-9))[:, None, None]
        wrong = np.maximum(left, _LEAST_LEFT * purity * wrong)
    error = np.sqrt(0.03**2 + 1 / (1 + np.bincount(bins.classes(control), minlength=CLASSES)))
    counted = 1.0 * np.bincount(bins.ll_bins(data.mass), data.weight, len(signal))
    # Without a control, any background's jets can only count among the wrong ones.
    signal = counted - background * others.any()
    model = JetModel(
        RightJets(bins, LlNodes.of(edge, is_used)),
        bins.filled(bins.own_places(data), data.weight[data.owner]),
        as_shares(wrong),
        others,
        jet_parameters(data, bins, signal, np.sqrt(np.abs(counted) + 1), error, resolution),
    )
    return JetSample(data, control, mixed, wrong, model)

"""How much more the fitted coordinates scatter than with independent jets of equal weight.

The jets of an event share its leptons and its weight, and the templates come from samples of
finite size. Summing each event's whole influence takes all that in: a sandwich estimate.
"""

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.questions.masses.event_fit.mixing import smoothed
from voroedge.stats.minimiser import Minimum


def variance_factor(sample: JetSample, model: JetModel, best: Minimum) -> float:
    """For whichever of the topology's own coordinates has the largest; at least 1."""
    bins, own = sample.bins, model.parameters.indices(model.decay.topology.ranges)
    rows, parts = best.covariance[own], model.components(best.at)
    influences = (rows @ model.jacobian(best.at, best.free)).reshape(-1, *bins.shape)
    influences /= sum(parts.values()) + 1e-9
    factors = []
    for row, influence, place in zip(rows, influences, own, strict=True):
        variance = _of_data(sample, influence, parts["other"])
        variance += _of_control(sample, influence, parts["background"])
        variance += row @ model.parameters.precision @ row
        factors.append(variance / row[place])
    return float(max(*factors, 1))


def _of_data(sample: JetSample, influence: Floats, other: Floats) -> float:
    own = _summed(sample.data, influence, sample) - _through_mixing(sample, influence, other)
    variances = sample.variances(sample.data)
    if not sample.is_expected:
        return float(variances @ own**2)
    # The simulated events were not fitted, so they scatter more than data do about their own fit.
    # They show only how far the jets of one event go together.
    together = variances @ own**2 / (variances @ _summed(sample.data, influence**2, sample))
    return float(together * (influence**2 * sample.observed).sum())


def _summed(events: Dileptons, influence: Floats, sample: JetSample) -> Floats:
    of_jets = influence.ravel()[sample.bins.own_places(events)]
    return np.bincount(events.owner, of_jets, len(events)) * 1.0


def _through_mixing(sample: JetSample, influence: Floats, other: Floats) -> Floats:
    """An event's leptons also shape the template of the other jets, which pulls the other way."""
    mixed = sample.mixed
    total = other.sum(axis=(2, 3), keepdims=True)
    centred = influence - (influence * other).sum(axis=(2, 3), keepdims=True) / total
    per_pairing = other / np.maximum(sample.signal_mixed, 1e-3 * total / other[0, 0].size)
    return np.asarray(
        ((centred * per_pairing).ravel()[mixed.places] * mixed.weights).sum(axis=(0, 2))
    )


def _of_control(sample: JetSample, influence: Floats, background: Floats) -> float:
    control = sample.control
    if not background.any():
        return 0
    scale = background.sum() / control.weight[control.owner].sum()
    smooth = smoothed(influence * background) / (smoothed(background) + 1e-30)
    return float(sample.variances(control) @ (scale * _summed(control, smooth, sample)) ** 2)

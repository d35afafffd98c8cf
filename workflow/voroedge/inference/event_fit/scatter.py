"""How much more the fitted shape scatters than independent jets of equal weight would make it.

The jets of an event share its leptons and its weight, and the templates come from samples of
finite size. Summing each event's whole influence takes all that in: a sandwich estimate.
"""

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inference.event_fit.jet_sample import JetSample
from voroedge.inference.event_fit.mixing import smoothed
from voroedge.inference.event_fit.right_jets import SHAPE
from voroedge.inference.poisson_fit import Minimum
from voroedge.inputs.selection.dileptons import Dileptons


def variance_factor(sample: JetSample, best: Minimum) -> float:
    """For the skew or the ratio, whichever has the larger; at least 1."""
    model, bins = sample.model, sample.model.bins
    own = model.parameters.indices(SHAPE[1:])
    levers, parts = best.covariance[own], model.components(best.at)
    pulls = (levers @ model.slopes(best.at, best.free)).reshape(-1, *bins.shape)
    pulls /= sum(parts.values()) + 1e-9
    factors = []
    for lever, pull, place in zip(levers, pulls, own, strict=True):
        of_data = _summed(sample.data, pull, sample) - _through_mixing(sample, pull, parts["wrong"])
        variance = ((sample.data.weight * of_data) ** 2).sum()
        variance += _of_control(sample, pull, parts["background"])
        variance += lever @ model.parameters.precision @ lever
        factors.append(variance / lever[place])
    return float(max(*factors, 1))


def _summed(events: Dileptons, pull: Floats, sample: JetSample) -> Floats:
    of_jets = pull.ravel()[sample.model.bins.own_places(events)]
    return np.bincount(events.owner, of_jets, len(events)) * 1.0


def _through_mixing(sample: JetSample, pull: Floats, wrong: Floats) -> Floats:
    """An event's leptons also shape the template of the wrong jets, which pulls the other way."""
    mixed = sample.mixed
    total = wrong.sum(axis=(2, 3), keepdims=True)
    centred = pull - (pull * wrong).sum(axis=(2, 3), keepdims=True) / total
    per_pairing = wrong / np.maximum(sample.signal_mixed, 1e-3 * total / wrong[0, 0].size)
    return np.asarray(
        ((centred * per_pairing).ravel()[mixed.places] * mixed.weights).sum(axis=(0, 2))
    )


def _of_control(sample: JetSample, pull: Floats, background: Floats) -> float:
    control = sample.control
    if not background.any():
        return 0
    scale = background.sum() / control.weight[control.owner].sum()
    smooth = smoothed(pull * background) / (smoothed(background) + 1e-30)
    return float(((scale * control.weight * _summed(control, smooth, sample)) ** 2).sum())

"""Where jets lie that know nothing of the leptons: each event's pair with other events' jets."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from voroedge.core.array_types import Floats, Ints
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.kinematics.fourvectors import pseudorapidity, transverse_momentum
from voroedge.questions.masses.event_fit.jet_bins import CLASSES, JetBins

_PAIRINGS = 300_000  # For each class. With far fewer, the template's noise passes for a boundary.
_FLOOR = 0.01
# In bins of class, m_ll, imbalance and size; the wide one stands in where the other sees few jets.
_SMOOTHINGS = (0, 6, 3, 3.5), (0, 3, 1.3, 1.3)
_PRIOR_JETS = 4


@dataclass(frozen=True)
class Mixed:
    """places, weights: (classes, events, draws). The weights leave out the events' own."""

    places: Ints
    weights: Floats
    histogram: Floats


def mix(leptons: Dileptons, donors: Dileptons, bins: JetBins, rng: np.random.Generator) -> Mixed:
    """Each pair meets jets of every class, turned to a random azimuth. They sum to one a class."""
    size = len(leptons), max(_PAIRINGS // max(len(leptons), 1), 4)
    places, weights = np.zeros((CLASSES, *size), np.int64), np.zeros((CLASSES, *size))
    # In single precision, and with the two leptons first, which is several times as fast.
    pt, eta, phi = (
        one.T[..., None].astype(np.float32)
        for one in (
            transverse_momentum(leptons.leptons),
            pseudorapidity(leptons.leptons),
            np.arctan2(leptons.leptons[..., 1], leptons.leptons[..., 0]),
        )
    )
    odds = np.abs(donors.weight[donors.owner]) + 1e-12
    jet_eta = pseudorapidity(donors.jets).astype(np.float32)
    jet_pt = (donors.jets[:, 3] / np.cosh(jet_eta)).astype(np.float32)
    classes, ll_bins = bins.classes(donors), bins.ll_bins(leptons.mass)[:, None]
    for one in np.unique(classes):
        own = np.flatnonzero(classes == one)
        repeats = rng.multinomial(np.prod(size), odds[own] / odds[own].sum())
        drawn = rng.permutation(np.repeat(own, repeats))
        along = jet_eta[drawn].reshape(size) - eta
        azimuth = np.pi * (2 * rng.random(size, np.float32) - 1)
        around = np.pi - np.abs(np.pi - np.abs(azimuth - phi))
        squares = 2 * jet_pt[drawn].reshape(size) * pt * (np.cosh(along) - np.cos(around)) + 1e-3
        places[one] = bins.places(one, ll_bins, np.moveaxis(squares, 0, -1))
        is_apart = (along**2 + around**2 > donors.isolation**2).all(axis=0)
        weights[one] = is_apart / np.maximum(is_apart.sum(axis=1, keepdims=True), 1)
    return Mixed(places, weights, bins.filled(places, weights * leptons.weight[:, None]))


def as_shares(histogram: Floats) -> Floats:
    """Each class and bin of m_ll sums to 1, and has a thin floor, so that no jet is impossible."""
    filled = np.maximum(histogram, 0)
    broad = gaussian_filter(filled, (0, 1, 2, 3), mode="nearest") + 1e-4 * filled.mean() + 1e-30
    filled += _FLOOR * broad
    return np.asarray(filled / filled.sum(axis=(2, 3), keepdims=True))


def smoothed(histogram: Floats, widths: tuple[float, ...] = _SMOOTHINGS[-1]) -> Floats:
    """About the sum over the bins nearby."""
    reach = np.prod(2 * np.sqrt(np.pi) * np.array(widths[1:]))
    return np.asarray(reach * gaussian_filter(histogram, widths))


def control_jets(control: Dileptons, mixed: Mixed, bins: JetBins) -> Floats:
    """The jets of one control event, for each bin of m_ll.

    Mixing gives the fine structure. The control's own jets correct it, smoothly, for what ties
    them to the leptons, such as the top quark's own endpoint.
    """
    own = bins.of_jets(control)
    total = max(control.weight.sum(), 1e-9)
    per_event = np.maximum(own.sum(axis=(1, 2, 3), keepdims=True), 0) / total
    events = np.maximum(mixed.histogram.sum(axis=(2, 3), keepdims=True), 0)
    jets = per_event * as_shares(mixed.histogram)
    for widths in _SMOOTHINGS:
        seen, foreseen = smoothed(own, widths), smoothed(events * jets, widths)
        jets = jets * (np.maximum(seen, 0) + _PRIOR_JETS) / (foreseen + _PRIOR_JETS)
    return np.asarray(jets * per_event / (jets.sum(axis=(2, 3), keepdims=True) + 1e-30))

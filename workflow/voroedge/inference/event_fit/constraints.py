"""What the fit expects of a detector that it does not know, and how firmly."""

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inference.event_fit.jet_bins import CLASSES, JetBins
from voroedge.inference.poisson_fit import Parameter, Parameters
from voroedge.inference.shape import RATIOS
from voroedge.inputs.selection.dileptons import Dileptons


def jet_parameters(
    events: Dileptons,
    bins: JetBins,
    signal: Floats,
    signal_error: Floats,
    background_error: Floats,
    resolution: float,
) -> Parameters:
    """signal: its events in each bin of m_ll. resolution: the jets', or 0 if it is not known."""
    classes = bins.classes(events)
    jets = np.bincount(classes, minlength=CLASSES)
    pt = np.exp(np.bincount(classes, np.log(events.jet_pt), CLASSES) / np.maximum(jets, 1))
    core = np.log(
        np.full(CLASSES, resolution) if resolution else np.sqrt(0.05**2 + 0.6 / (pt + 10))
    )
    per_event = np.log(np.maximum(jets, 0.01) / len(events))
    return Parameters.of(
        {
            "total": Parameter(bins.size_centres.mean(), 10),
            "skew": Parameter(0, 10, -3.5, 3.5),
            "ratio": Parameter(0.5, 100, *RATIOS),
            "bias": Parameter(0, 0.01, -0.09, 0.09),
            "events": Parameter(np.maximum(signal, 1), signal_error, low=0.01),
            "right": Parameter(per_event + np.log([3, 3, 3, 1, 1]), 2),
            "wrong": Parameter(per_event - 0.7, 2),
            "background": Parameter(np.zeros(CLASSES), background_error),
            "tilts": Parameter(np.zeros((CLASSES, 7)), [0.5, 0.25, 0.1, 0.15, 0.12, 0.08, 0.08]),
            "scale": Parameter(0, 0.02),
            "shift": Parameter(np.zeros(CLASSES), 0.08),
            "core": Parameter(core, 0.4, np.log(0.03), np.log(0.5)),
            "tails": Parameter(np.tile([-0.7, -1.7], (CLASSES, 1)), 1.2),
            "reaches": Parameter(np.log([0.28, 0.25]), 0.25, np.log(0.05), np.log(0.6)),
            "blur": Parameter(np.log(0.06), 0.4),
            "isolation": Parameter(np.log([1.35 * max(events.isolation, 0.01), 4.5]), [0.2, 0.4]),
            "threshold": Parameter(np.log([max(events.least_lepton_pt, 0.1), 3]), [0.3, 0.4]),
            "bends": Parameter(np.zeros(6), 0.05),
        }
    )

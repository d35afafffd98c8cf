"""Events as the fit of events takes them, at a detector's level or a generator's."""

from dataclasses import replace

import numpy as np

from voroedge.core.seeds import stream
from voroedge.inputs.points.points import Points
from voroedge.model.choice import Wish
from voroedge.questions.masses.event_fit.control import Sample
from voroedge.questions.masses.event_fit.detector_prior import LEPTON_RESOLUTION

# The bins of the fit of events are too wide for the sharp boundary of partons.
_PARTON_BLUR = 0.05


def jet_resolution(points: Points, stated: float = 0) -> float:
    """0 if it is not known."""
    return float(np.hypot(stated, 0 if points.is_measured else _PARTON_BLUR))


def sample_of(
    data: Points, background: str | Points, wish: Wish, lepton_resolution: float = 0
) -> Sample:
    lepton = lepton_resolution or (LEPTON_RESOLUTION if data.is_measured else 0)
    sample = Sample.of(data, None if isinstance(background, str) else background, lepton, wish)
    if data.is_measured or (spectrum := sample.spectrum) is None:
        return sample
    rng = stream(wish.seed, "parton blur")
    own, control = (one.blurred(_PARTON_BLUR, rng) for one in (spectrum.data, spectrum.control))
    return replace(sample, spectrum=replace(spectrum, data=own, control=control))

"""The significance of the count in one region, as if no other had been looked at."""

import numpy as np
from scipy.special import logit

from voroedge.core.array_types import Floats
from voroedge.questions.significance.contrast import Contrast
from voroedge.stats.logistic import logistic_fit


def local_z(contrast: Contrast, region: Floats) -> float:
    """By the saddlepoint of Skovgaard (Journal of Applied Probability 24, 875).

    region: (n,), how much each event counts towards it, from 0 to 1.
    It conditions on the nuisance parameters' scores, and follows the binomial down to a few events.
    """
    chances, spans = contrast.chances, contrast.gains + contrast.losses
    levers = np.column_stack([region / contrast.scales, contrast.levers]) * spans[:, None]
    constraints = np.diag(1.0 * (np.arange(levers.shape[1]) > 0))
    step = float(np.average(levers[:, 0], weights=chances * (1 - chances) * region))
    excess = float(contrast.values / contrast.scales @ region) - step / 2
    target = chances @ levers + excess * (np.arange(levers.shape[1]) == 0)
    curvature = (levers.T * chances * (1 - chances)) @ levers + constraints
    plain = excess * float(np.sqrt(np.linalg.pinv(curvature)[0, 0]))
    if plain < 0.2:  # The formula is singular at 0, and a deficit needs no precision.
        return plain
    tilts, gain, tilted = logistic_fit(levers, target, constraints, logit(chances))
    root = np.sqrt(2 * gain)
    volumes = np.linalg.slogdet(tilted)[1] - np.linalg.slogdet(curvature[1:, 1:])[1]
    log_wald = np.log(2 * np.sinh(min(tilts[0] * step, 50) / 2) / step) + volumes / 2
    return float(root + (log_wald - np.log(root)) / root)

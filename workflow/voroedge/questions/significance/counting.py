"""The significance of the count in one region, as if no other had been looked at."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from voroedge.core.array_types import Floats
from voroedge.questions.significance.contrast import Contrast


def local_z(contrast: Contrast, region: Floats) -> float:
    """By the saddlepoint of Skovgaard (Journal of Applied Probability 24, 875).

    region: (n,), how much each event counts towards it, from 0 to 1.
    It conditions on the nuisance parameters' scores, and follows the binomial down to a few events.
    """
    chances, spans = contrast.chances, contrast.gains + contrast.losses
    levers = np.column_stack([region / contrast.scales, contrast.levers]) * spans[:, None]
    odds, constraints = logit(chances), np.diag(1.0 * (np.arange(levers.shape[1]) > 0))
    step = float(np.average(levers[:, 0], weights=chances * (1 - chances) * region))
    excess = float(contrast.values / contrast.scales @ region) - step / 2
    target = chances @ levers + excess * (np.arange(levers.shape[1]) == 0)

    def cost(tilts: Floats) -> tuple[float, Floats]:
        shifted = odds + levers @ tilts
        value = (np.logaddexp(0, shifted) - np.logaddexp(0, odds)).sum() - tilts @ target
        pulls = constraints @ tilts
        return float(value + pulls @ pulls / 2), expit(shifted) @ levers - target + pulls

    def curvature(tilts: Floats) -> Floats:
        raised = expit(odds + levers @ tilts)
        return np.asarray((levers.T * raised * (1 - raised)) @ levers + constraints)

    start = np.zeros(levers.shape[1])
    plain = excess * float(np.sqrt(np.linalg.pinv(curvature(start))[0, 0]))
    if plain < 0.2:  # The formula is singular at 0, and a deficit needs no precision.
        return plain
    best = minimize(cost, start, jac=True, hess=curvature, method="trust-exact")
    root = np.sqrt(-2 * best.fun)
    volumes = (
        np.linalg.slogdet(curvature(best.x))[1] - np.linalg.slogdet(curvature(start)[1:, 1:])[1]
    )
    log_wald = np.log(2 * np.sinh(min(best.x[0] * step, 50) / 2) / step) + volumes / 2
    return float(root + (log_wald - np.log(root)) / root)

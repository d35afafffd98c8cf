"""Logistic regression with Gaussian constraints, from the outcomes' sufficient statistics."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from voroedge.core.array_types import Floats


def logistic_fit(
    design: Floats, totals: Floats, precision: Floats, odds: Floats | float = 0
) -> tuple[Floats, float, Floats]:
    """The best coefficients, their gain in log-likelihood over zero, and the curvature there.

    totals: of the design's rows over the successes. odds: the log-odds at coefficients of zero.
    """

    def cost(at: Floats) -> tuple[float, Floats]:
        shifted, pulls = odds + design @ at, precision @ at
        value = (np.logaddexp(0, shifted) - np.logaddexp(0, odds)).sum() - at @ totals
        return float(value + at @ pulls / 2), expit(shifted) @ design - totals + pulls

    def curvature(at: Floats) -> Floats:
        chances = expit(odds + design @ at)
        return np.asarray((design.T * chances * (1 - chances)) @ design + precision)

    best = minimize(cost, np.zeros(len(totals)), jac=True, hess=curvature, method="trust-exact")
    # The cost's rounding stops SciPy at six digits, and one more step gives the rest.
    return best.x - np.linalg.solve(best.hess, best.jac), -best.fun, best.hess

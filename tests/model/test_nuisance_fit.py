"""The fit of the background's nuisance parameters, where the data are far from the prediction."""

import numpy as np
import pytest

from voroedge.model.background import CONTROL, DATA, Background, Factor, constant


@pytest.mark.parametrize("seen", [3, 300, 30_000])
@pytest.mark.parametrize("error", [0.03, 0.5, 10])
def test_the_fitted_pulls_solve_the_likelihood_equations(seen, error, rng):
    role = np.repeat([DATA, CONTROL], [seen, 1000])
    x, ones = rng.normal(3.0 * (role == DATA)), np.ones(len(role))
    symmetric = Factor(ones, np.column_stack([error * ones, 0.02 * x]))
    peak = Factor(0.3 * np.exp(-(x**2)) + 1e-6, np.column_stack([ones, 0.5 * (x > 0)]))
    rate = constant(len(role), 1, 0)
    background = Background("a", x[None, :, None], role, ones, [symmetric, peak], rate, 0 * ones)
    best = background.fitted()
    slope = best.values @ best.design - best.pulls
    assert slope @ np.linalg.solve(best.information(role == DATA, ones > 0), slope) < 1e-4

import numpy as np
import pytest

from voroedge.core.derivatives import linearised


def curve(at):
    x, y, z = np.moveaxis(at, -1, 0)
    return np.stack([x * y**2, np.exp(z)], axis=-1)


def exact(at):
    x, y, z = np.moveaxis(at, -1, 0)
    return np.moveaxis([[y**2, 0 * x], [2 * x * y, 0 * x], [0 * x, np.exp(z)]], 1, -1)


@pytest.mark.parametrize("vectorised", [False, True])
@pytest.mark.parametrize(("central", "precision"), [(False, 1e-5), (True, 1e-8)])
@pytest.mark.parametrize("shape", [(3,), (3, 3), (2, 5, 3)])
def test_the_derivatives_are_those_of_calculus(shape, central, precision, vectorised):
    at = np.random.default_rng(0).uniform(1, 2, shape)
    value, slopes = linearised(curve, at, 1e-6 * at, central=central, vectorised=vectorised)
    np.testing.assert_array_equal(value, curve(at))
    np.testing.assert_allclose(slopes, exact(at), rtol=precision)


@pytest.mark.parametrize("by", [[2], [True, False, True], [False] * 3])
def test_only_what_is_wanted_and_unknown_is_evaluated(by):
    at, calls = np.array([1.0, 2.0, 0.5]), []

    def counted(point):
        calls.append(point)
        return curve(point)

    slopes = linearised(counted, at, by=np.array(by), value=curve(at))[1]
    np.testing.assert_allclose(slopes, exact(at)[by], rtol=1e-5)
    assert len(calls) == len(slopes)


def test_single_precision_is_kept():
    assert linearised(lambda at: curve(at).astype(np.float32), np.ones(3), 1e-3)[1].dtype == "f4"

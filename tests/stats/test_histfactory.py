"""Our likelihood and its fits, against pyhf's."""

import numpy as np
import pyhf
import pytest

from voroedge.core.derivatives import linearised
from voroedge.stats.binned_fit import fitted
from voroedge.stats.cls import asymptotic_log_cls
from voroedge.stats.goodness import count_z
from voroedge.stats.histfactory import HistFactory


def modifier(name, kind, data=None):
    return {"name": name, "type": kind, "data": data}


def free(name, count):
    return {"name": name, "inits": [1] * count, "bounds": [[1e-8 * (name != "mu"), 20]] * count}


SHAPE = modifier("jets", "histosys", {"hi_data": [23, 9], "lo_data": [18, 10.5]})
TOP = [SHAPE, modifier("jets", "normsys", {"hi": 1.3, "lo": 0.9}), modifier("k", "normfactor")]
FROM_CONTROL = [modifier("control", "shapefactor")]
SIGNAL = [modifier("mu", "normfactor"), modifier("rate", "normsys", {"hi": 1.1, "lo": 0.8})]
WORKSPACE = {
    "version": "1.0.0",
    "channels": [
        {
            "name": "a",
            "samples": [
                {
                    "name": "top",
                    "data": [20, 10],
                    "modifiers": [*TOP, modifier("few", "shapesys", [4, 0])],
                },
                {"name": "rest", "data": [5, 8], "modifiers": FROM_CONTROL},
                {"name": "signal", "data": [3, 9], "modifiers": SIGNAL},
            ],
        },
        {"name": "b", "samples": [{"name": "rest", "data": [6, 7], "modifiers": FROM_CONTROL}]},
        {"name": "c", "samples": [{"name": "top", "data": [90], "modifiers": TOP[1:]}]},
    ],
    "observations": [
        {"name": "a", "data": [31, 15]},
        {"name": "b", "data": [4, 9]},
        {"name": "c", "data": [101]},
    ],
    "measurements": [
        {
            "name": "limit",
            "config": {
                "poi": "mu",
                "parameters": [free("mu", 1), free("k", 1), free("control", 2), free("few", 2)],
            },
        }
    ],
}


def test_the_rates_are_pyhfs_and_the_slopes_theirs(rng):
    ours, theirs = HistFactory(WORKSPACE), pyhf.Workspace(WORKSPACE).model()
    points = rng.uniform(0.3, 2, (30, len(ours.start)))
    points[:, ours.pulls] = rng.uniform(-2.5, 2.5, (30, len(ours.pulls)))
    for at, rates, slopes in zip(points, *ours.rates_and_slopes(points), strict=True):
        same = np.array(theirs.config.suggested_init(), float)
        for name in set(ours.names):
            own = at[np.array(ours.names) == name]
            same[theirs.config.par_slice(name)][: len(own)] = own
        bins = np.concatenate([ours.bins[name] for name in "abc"])
        assert rates[bins] == pytest.approx(theirs.expected_actualdata(same))
        numerical = linearised(lambda one: ours.rates(one[None])[0], at, 1e-6)[1]
        assert slopes == pytest.approx(numerical, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("signal", [0.3, 1, 2.5])
def test_cls_is_pyhfs(signal):
    ours, workspace = HistFactory(WORKSPACE), pyhf.Workspace(WORKSPACE)
    model = workspace.model()
    observed, expected = pyhf.infer.hypotest(
        signal, workspace.data(model), model, return_expected_set=True
    )
    found = np.exp(asymptotic_log_cls(ours, ours.data, np.array([signal]))[0])
    assert found == pytest.approx(np.r_[observed, expected], rel=0.01)


def test_many_fits_at_once_are_those_of_one_at_a_time(rng):
    model = HistFactory(WORKSPACE)
    data = np.hstack(
        [rng.poisson(model.data[: model.size] / 6, (40, model.size)), rng.normal(size=(40, 2))]
    )
    alone = [fitted(model, one[None], None)[1][0] for one in data]
    assert (data[:, : model.size] == 0).any() and fitted(model, data, None)[1] == pytest.approx(
        alone
    )


def test_a_count_has_the_z_of_its_limits():
    assert count_z(130, 100, 0) == pytest.approx(np.sqrt(2 * (130 * np.log(1.3) - 30)), rel=1e-3)
    assert count_z(9800, 10_000, 100) == pytest.approx(-200 / np.sqrt(2e4), rel=0.01)
    assert count_z(9, 0, 1) == pytest.approx(np.sqrt(18 * np.log(2)))

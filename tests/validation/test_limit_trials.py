"""The trials that measure the limits' coverage."""

import shutil
from contextlib import contextmanager

import pandas as pd
import pytest

from voroedge import example, limit
from voroedge.questions.limit.fitting import fitting
from voroedge.questions.limit.scan import LEVEL, asymptotic_cls
from voroedge.validation.collider.limit_trials import coverage_table, region_trials
from voroedge.validation.collider.pools import Pools, write_pool

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def pools(tmp_path_factory):
    paths = [tmp_path_factory.mktemp("pools") / f"{name}.root" for name in ("sps1a", "ttbar")]
    for source, path in zip(example(), paths, strict=True):
        write_pool([source], path)
    return Pools.of(paths)


def one_trial(pools, injected, has_signal):
    region = {"background_events": 1000, "injected": injected, "toys": 0}
    settings = {"regions": {"loose": region}, "spectrum": "sps1a", "ttbar": "ttbar", "samples": 1}
    return region_trials(settings, pools, "loose", has_signal, seed=1).iloc[0]


def test_a_trial_has_the_cls_that_the_command_gives_for_its_events(pools, tmp_path):
    files = []

    class KeptPools(Pools):
        @contextmanager
        def file(self, parts):
            with super().file(parts) as path:
                files.append(shutil.copy(path, tmp_path / f"{len(files)}.root"))
                yield path

    trial = one_trial(KeptPools(pools.events), 20, has_signal=True)
    signal, data = files
    found = limit(data, signal, toys=0)
    with fitting(found.workspace) as fitter:
        cls = asymptotic_cls(fitter, 20 / found.signal_events)
    assert trial.iloc[:6].tolist() == pytest.approx(cls, rel=1e-3)


def test_an_injected_signal_lifts_the_limit_over_a_size_that_is_otherwise_excluded(pools):
    # Without a signal the size that is tested is half of `injected`.
    without, injected = one_trial(pools, 200, False), one_trial(pools, 100, True)
    assert without["observed"] < LEVEL < injected["observed"]


def test_a_limit_that_ties_with_a_band_counts_half():
    bands = {"-2": 0.0, "-1": 0.01, "0": 0.1, "1": 0.4, "2": 0.8}
    trials = pd.DataFrame({"observed": [0.0, 0.2]}).assign(
        **bands, overlap=0.1, region="tight", injected=0
    )
    (row,) = coverage_table(trials).to_dict("records")
    assert (row["samples"], row["excluded"]) == (2, 1)
    assert [row[f"below_{one}%_band"] for one in (2, 16, 50, 84, 98)] == [0.25, 0.5, 0.5, 1, 1]

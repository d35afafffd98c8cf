"""The trials that measure the limits' coverage."""

import shutil
from contextlib import contextmanager

import pandas as pd
import pytest

from voroedge import example, limit
from voroedge.questions.limit.fitting import fitting
from voroedge.questions.limit.scan import LEVEL, asymptotic_cls
from voroedge.validation.limits import coverage, coverage_table
from voroedge.validation.samples.selected import SelectedEvents, write_selected
from voroedge.validation.trials import Batch

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def selected(tmp_path_factory):
    paths = [tmp_path_factory.mktemp("selected") / f"{name}.root" for name in ("sps1a", "ttbar")]
    for source, path in zip(example(), paths, strict=True):
        write_selected([source], path)
    return paths


def one_trial(selected, injected, has_signal):
    region = {"background_events": 1000, "injected": injected, "toys": 0}
    settings = region | {"spectrum": "sps1a", "ttbar": "ttbar", "has_signal": has_signal}
    (row,) = coverage(Batch(settings, 1, ("limit", "loose", has_signal), files=selected))
    return pd.Series(row)


def test_a_trial_has_the_cls_that_the_command_gives_for_its_events(selected, tmp_path, monkeypatch):
    files, written = [], SelectedEvents.file

    @contextmanager
    def kept(events, parts):
        with written(events, parts) as path:
            files.append(shutil.copy(path, tmp_path / f"{len(files)}.root"))
            yield path

    monkeypatch.setattr(SelectedEvents, "file", kept)
    trial = one_trial(selected, 20, has_signal=True)
    signal, data = files
    found = limit(data, signal, toys=0)
    with fitting(found.workspace) as fitter:
        cls = asymptotic_cls(fitter, 20 / found.signal_events)
    assert trial.iloc[:6].tolist() == pytest.approx(cls, rel=1e-3)


def test_an_injected_signal_lifts_the_limit_over_a_size_that_is_otherwise_excluded(selected):
    # Without a signal the size that is tested is half of `injected`.
    without, injected = one_trial(selected, 200, False), one_trial(selected, 100, True)
    assert without["observed"] < LEVEL < injected["observed"]


def test_a_limit_that_ties_with_a_band_counts_half():
    bands = {"-2": 0.0, "-1": 0.01, "0": 0.1, "1": 0.4, "2": 0.8}
    trials = pd.DataFrame({"observed": [0.0, 0.2]}).assign(
        **bands, overlap=0.1, region="tight", injected=0
    )
    (row,) = coverage_table(trials).to_dict("records")
    assert (row["samples"], row["excluded"]) == (2, 1)
    assert [row[f"below_{one}%_band"] for one in (2, 16, 50, 84, 98)] == [0.25, 0.5, 0.5, 1, 1]

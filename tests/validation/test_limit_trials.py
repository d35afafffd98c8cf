"""The trials that measure the limits' coverage."""

import pandas as pd
import pytest

from voroedge import example
from voroedge.validation.limits import coverage, coverage_table
from voroedge.validation.samples.selected import write_selected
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


def test_an_injected_signal_lifts_the_limit_over_a_size_that_is_otherwise_excluded(selected):
    without, injected = one_trial(selected, 100, False), one_trial(selected, 100, True)
    assert without["observed"] < 100 < injected["observed"]
    assert without["-2"] < without["0"] < without["2"] < 100 and injected["2"] < 100


def test_a_limit_that_ties_with_a_band_gives_its_share_a_range():
    bands = {"-2": 3.0, "-1": 3.0, "0": 4.0, "1": 6.0, "2": 9.0}
    trials = pd.DataFrame({"observed": [3.01, 5.0]}).assign(
        **bands, overlap=0.1, region="tight", injected=4
    )
    (row,) = coverage_table(trials).to_dict("records")
    assert (row["samples"], row["excluded"]) == (2, 1)
    assert [row[f"below_{one}%_band"] for one in (2, 16, 50, 84, 98)] == [0, 0, 0.5, 1, 1]
    assert [row[f"up_to_{one}%_band"] for one in (2, 16, 50, 84, 98)] == [0.5, 0.5, 0.5, 1, 1]

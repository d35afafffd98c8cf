"""The trials of the mass fit under the target `collider`."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

from voroedge import Cascade, masses
from voroedge.validation.masses import plans
from voroedge.validation.masses.endpoints import endpoint_masses, endpoints, inverted
from voroedge.validation.masses.tables import coverage_table, series_tables
from voroedge.validation.samples.selected import SelectedEvents, drawn, overlap, write_selected

SIGNAL = files("voroedge") / "data" / "example_sps1a.root"
SETTINGS = {"spectra": ["a", "b"], "events": 100, "samples": 4, "ttbar": "t"}


def test_the_selected_events_come_back_whole(tmp_path):
    write_selected([SIGNAL], tmp_path / "sps1a.root")
    events, whole = SelectedEvents.of([tmp_path / "sps1a.root"]), masses(SIGNAL)
    assert events.sizes == {"sps1a": whole["event"].nunique()}
    with events.file({"sps1a": np.arange(100)}) as path:
        rows = masses(path)
    assert rows["event"].nunique() == 100
    assert rows["m2_jl_high"].tolist() == whole["m2_jl_high"][: len(rows)].tolist()


def test_small_samples_share_no_event_and_stop_where_the_events_end():
    trials = list(plans.small_samples(SETTINGS, {"a": 1000, "b": 399, "t": 250}))
    taken = [(name, k) for one in trials for name, which in one.parts.items() for k in which]
    assert len(set(taken)) == len(taken) == 900
    assert [one.sample for one in trials if "t" in one.parts] == ["a", "a"]


def test_a_series_shares_no_event_even_between_its_jobs():
    settings = SETTINGS | {"name": "tight", "background_events": 10, "cuts": {"met": 150}}
    trials = [one for name in "ab" for one in plans.series_samples(settings, {name: 350, "t": 60})]
    taken = [(name, k) for one in trials for name, which in one.parts.items() for k in which]
    assert len(set(taken)) == len(taken) == 650 and trials[0].options == {"met": 150}


def test_the_tables_of_a_series_count_its_verdicts_and_misses():
    fits = pd.DataFrame(
        {
            "value": [12, 7, np.nan],
            "low_68": [11, 5, 0],
            "high_68": [15, 11, np.nan],
            "topology": ["two_body", "three_body", "undecided"],
            "goodness_of_fit": [0.9, 0.3, 1e-4],
        }
    ).assign(low_95=0, high_95=20, truth=10, endpoint_fit=np.nan, converged=True)
    labels = {"case": "tight", "sample": "a", "quantity": "m1", "true_topology": "two_body"}
    tables = series_tables(fits.assign(**labels))
    assert tables["verdicts"].iloc[0].tolist() == ["tight", 3, 2, 1, 1, 1, 2, 1, 0]
    assert tables["misses"].iloc[0].tolist() == ["tight", "m1", 1, 2, 0.625, 1.375]
    assert tables["coverage"]["covered_68"].tolist() == [0.5]


def test_the_overlap_is_that_of_two_draws(rng):
    sizes, counts = {"a": 40_000, "b": 4000}, {"a": 4000, "b": 2000}
    one, two = (drawn(sizes, counts, rng) for _ in range(2))
    shared = sum(len(np.intersect1d(one[name], two[name])) for name in sizes)
    assert overlap(sizes, one) == pytest.approx(shared / 6000, abs=0.015)


@pytest.mark.parametrize(
    "spectrum",
    [(540, 177, 143, 96), (350, 300, 250, 200), (480, 330, 160, 120), (500, 350, 300, 50)],
)
def test_the_endpoints_are_those_of_phase_space(spectrum, rng):
    near, ll, far = Cascade(*spectrum).sample(400_000, rng).T
    squares = ll, np.minimum(near, far), np.maximum(near, far), near + ll + far
    ends = endpoints(np.array(spectrum, float))
    assert np.sqrt(np.max(squares, axis=1)) == pytest.approx(ends, rel=0.01)
    assert endpoints(np.array(inverted(ends, np.zeros(4)))) == pytest.approx(ends, rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*the background is smooth")
def test_the_classic_fit_finds_the_endpoints_of_the_example():
    true = endpoints(np.array([540.0, 177, 143, 96]))
    assert endpoints(np.array(endpoint_masses(SIGNAL))) == pytest.approx(true, rel=0.06)


def test_coverage_counts_open_intervals_and_leaves_out_samples_without_masses():
    fits = pd.DataFrame(
        [[9, 8, 9.5, 7, np.nan], [12, 11, 13, 10.5, 14], [10, 9, np.nan, 8, np.nan], [np.nan] * 5],
        columns=["value", "low_68", "high_68", "low_95", "high_95"],
    ).assign(case="small", quantity="m1", truth=10, endpoint_fit=13)
    row = coverage_table(fits).iloc[0]
    assert row[["samples", "with_masses"]].tolist() == [4, 3]
    assert row[["covered_68", "covered_95"]].tolist() == pytest.approx([1 / 3, 2 / 3])

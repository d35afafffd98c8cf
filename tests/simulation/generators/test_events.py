"""The physics of the events at each level."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import uproot

from support.generators import batch, provenance
from voroedge import masses
from voroedge.core.storage import read_table
from voroedge.inputs.events.reading import read_events
from voroedge.kinematics.fourvectors import mass_squared
from voroedge.simulation.truth import LOST, MOMENTUM, RECOILED, read_objects

pytestmark = [
    pytest.mark.generators,
    pytest.mark.filterwarnings("ignore:.*the rows have weights"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("level", ["partons", "shower", "detector"])
def test_batches_differ_and_read_as_one_unweighted_sample(run, level):
    rows = masses([batch(run, "paper", level, number) for number in (0, 1)])
    assert rows.attrs["cut_flow"]["events read"] == 600
    assert rows.drop_duplicates(["file", "event"])["m2_ll"].is_unique
    assert np.sqrt(rows["m2_ll"].quantile(0.9) / 0.9) == pytest.approx(99.5, rel=0.05)


def test_z_jets_has_its_peak(run):
    dilepton = np.sqrt(masses(batch(run, "z_jets", "shower"))["m2_ll"])
    assert dilepton.between(81, 101).mean() > 0.3


@pytest.mark.parametrize("level", ["shower", "detector"])
def test_the_truth_is_kept_apart_and_points_at_the_right_objects(run, level):
    branches = uproot.open(batch(run, "paper", level))["Shower" if level == "shower" else "Delphes"]
    assert not [name for name in branches.keys(recursive=False) if re.match("Gen|Particle", name)]
    truth = pd.read_parquet(batch(run, "paper", "truth"))
    found = read_objects(batch(run, "paper", level))
    muons = found.leptons.take(found.leptons.flavor == 13)
    for chosen, objects, spread in (
        ("particle == 'quark'", found.jets, 0.3),
        ("pid == 13", muons, 0.03),
    ):
        rows = truth.query(f"{chosen} and {level} != {LOST}")
        seen = objects.momentum[np.searchsorted(objects.event, rows["event"]) + rows[level]]
        assert len(rows) > 60
        assert np.median(np.abs(seen[:, 3] / rows[RECOILED[3]] - 1)) < spread


def test_the_pairs_of_a_chain_have_their_truth(run):
    truth = pd.read_parquet(batch(run, "pairs_b_jets", "truth"))
    counts = truth["particle"].value_counts()
    assert counts["b_1"] == counts["l_2"] == counts["l_3"] == pytest.approx(300, abs=50)
    assert counts["b_1"] + counts["other"] == 600
    assert (truth.query("particle == 'b_1'")["detector"] != LOST).mean() > 0.85


def test_figure_21_from_madgraph_has_checked_masses(run):
    sample = pd.read_parquet(run / "results/samples/ttbar/rho4/0-0.parquet")
    assert (~sample["is_signal"]).sum() == 500
    assert sample["m2_jl_near"][sample["is_signal"]].notna().all()
    assert (run / "results/figures/fig21.png").exists()


def test_the_example_has_the_rows_of_its_batch(run):
    packed = masses(run / "results/example/example_ttbar.root")
    whole = masses(batch(run, "ttbar", "detector", 1_000_000))
    pd.testing.assert_frame_equal(packed.drop(columns="weight"), whole.drop(columns="weight"))


def test_the_three_body_decay_ends_at_the_neutralinos_difference(run):
    truth = pd.read_parquet(batch(run, "three_body", "truth"))
    assert truth["particle"].tolist() == ["quark", "lepton", "lepton"] * 300
    pairs = truth.query("particle == 'lepton'").groupby("event")[MOMENTUM].sum().to_numpy()
    dilepton = np.sqrt(mass_squared(pairs))
    assert 65 < dilepton.max() < 70.5 and (dilepton < 30).any()


def test_a_whole_spectrum_has_two_chains_and_its_own_edge(run):
    truth = pd.read_parquet(batch(run, "whole_spectrum", "truth"))
    assert set(truth["chain"]) == {0, 1} and (truth["particle"] == "other").mean() > 0.3
    leptons = truth.query("particle in ['near', 'far']").groupby(["event", "chain"])
    dilepton = np.sqrt(mass_squared(leptons[MOMENTUM].sum().to_numpy()))
    assert len(dilepton) > 50 and np.quantile(dilepton, 0.95) == pytest.approx(146, abs=6)
    quarks = truth.query(f"particle == 'quark' and shower != {LOST}")
    jets = read_objects(batch(run, "whole_spectrum", "shower")).jets
    seen = jets.momentum[np.searchsorted(jets.event, quarks["event"]) + quarks["shower"]]
    assert np.median(np.abs(seen[:, 3] / quarks[RECOILED[3]] - 1)) < 0.15
    known = provenance(run, "whole_spectrum")
    assert (
        0.1
        < known["cross_section_pb"] / known["sparticles"]["cross_section_before_filter_pb"]
        < 0.6
    )


def test_a_biased_sample_keeps_its_cross_section(run):
    biased, plain = (provenance(run, name) for name in ("ttbar_met", "ttbar"))
    error = biased["cross_section_error_pb"]
    assert biased["cross_section_pb"] == pytest.approx(plain["cross_section_pb"], abs=4 * error)
    assert error < 0.1 * plain["cross_section_pb"]
    tails = [len(masses(batch(run, name, "partons"), met=150)) for name in ("ttbar_met", "ttbar")]
    assert tails[0] > 2 * tails[1]


@pytest.mark.parametrize("sample", ["ttbar", "ttbar_met", "z_taus_met", "whole_spectrum"])
def test_every_level_gives_each_event_its_share_of_the_cross_section(run, sample):
    (partons,) = read_events([batch(run, sample, "partons")])
    expected = 1000 * partons.chunk.weight / 300
    assert expected.sum() == pytest.approx(1000 * provenance(run, sample)["cross_section_pb"])
    for level in "shower", "detector":
        rows = masses(batch(run, sample, level), luminosity=1)
        assert len(rows) > 20
        np.testing.assert_allclose(rows["weight"], expected[rows["event"]], rtol=1e-5)


def test_each_detector_has_the_same_events_with_its_own_jets(run):
    for name, radius in ("", 0.5), ("_atlas", 0.6), ("_pile_up", 0.6):
        known = json.loads(batch(run, "paper", f"shower{name}").with_suffix(".json").read_text())
        assert known["jet_radius"] == radius
    assert read_table(batch(run, "paper", "truth_atlas")).attrs["jet_radius"] == 0.6
    narrow, wide = (read_objects(batch(run, "paper", f"shower{name}")) for name in ("", "_atlas"))
    np.testing.assert_array_equal(narrow.leptons.momentum, wide.leptons.momentum)
    assert len(wide.jets.event) > 1.05 * len(narrow.jets.event)
    with uproot.open(batch(run, "paper", "detector_pile_up")) as file:
        assert np.mean(file["Delphes/Vertex_size"].array()) == pytest.approx(51, abs=2)

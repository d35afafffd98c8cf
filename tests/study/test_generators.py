"""MadGraph, Pythia and Delphes themselves, on a few hundred events: pytest -m generators."""

import json
import os
import re
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
import uproot

from support.study import command_for, planned, snakemake
from voroedge import masses
from voroedge.study.simulation.truth import LOST, RECOILED, read_objects

pytestmark = pytest.mark.generators

# One spectrum and one width, so that the source `madgraph` shares the compiled cascade.
OVERLAY = {
    "sources": {"signal": "madgraph", "ttbar": "madgraph"},
    "scenarios": {"ttbar": {"background_events": 500}},
    "madgraph": {"width": 0.2, "ttbar_events": 1000, "batch_events": 1000},
    "simulation": {"widths": [0.2] * 3},
    "collider": {"spectra": ["paper"]},
}
TARGETS = [
    "collider",
    "fig21",
    "results/simulation/z_jets/detector/0.root",
    "results/example/example_ttbar.root",
]


def with_simulation(**settings):
    return OVERLAY | {"simulation": OVERLAY["simulation"] | settings}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Killed once the first batch is through the detector, and then resumed."""
    folder = tmp_path_factory.mktemp("generators") / "my run"
    command = command_for(folder, *TARGETS, overlay=OVERLAY, conda=True)
    log = folder / "killed.log"
    with (
        log.open("w") as file,
        subprocess.Popen(command, stdout=file, stderr=file, start_new_session=True) as first,
    ):
        while "(Rule: simulate_detector)" not in log.read_text():
            assert first.poll() is None, log.read_text()[-4000:]
            time.sleep(0.5)
        time.sleep(1)
        os.killpg(first.pid, signal.SIGKILL)
    early = min(folder.glob("results/simulation/*/detector/*.root"), key=os.path.getmtime)
    written = early.stat().st_mtime_ns
    snakemake(folder, "--unlock", overlay=OVERLAY, conda=True)
    snakemake(folder, *TARGETS, "--rerun-incomplete", overlay=OVERLAY, conda=True)
    assert early.stat().st_mtime_ns == written
    return folder


def batch(run, sample, level, number=0):
    ending = {"partons": "lhe.gz", "truth": "parquet"}.get(level, "root")
    return run / f"results/simulation/{sample}/{level}/{number}.{ending}"


def provenance(run, sample, number=0):
    return json.loads(batch(run, sample, "detector", number).with_suffix(".json").read_text())


def test_a_second_run_has_nothing_to_do(run):
    assert "Nothing to be done" in snakemake(run, *TARGETS, overlay=OVERLAY, conda=True)
    assert not list(run.rglob("*.hepmc"))


def test_more_events_add_batches_and_redo_none(run):
    more = with_simulation(samples={"ttbar": {"events": 601}})
    again = planned(run, "collider", overlay=more, conda=True)
    made = [path for path in again if not path.startswith("collider/")]
    assert made and all(re.fullmatch(r"simulation/ttbar/.*/2\.[\w.]+", path) for path in made)


def test_a_run_without_conda_is_refused_and_loses_nothing(run):
    assert "envs/snakemake-conda" in snakemake(run, "collider", overlay=OVERLAY, fails=True)
    assert not planned(run, *TARGETS, overlay=OVERLAY, conda=True)


def test_each_process_is_compiled_once(run):
    assert len(list(run.glob("results/generators/*.tar.gz"))) == 3


def test_the_provenance_has_versions_seeds_cards_and_a_physical_cross_section(run):
    first, second = (provenance(run, "paper", number) for number in (0, 1))
    for program, version in ("madgraph", "3.5.7"), ("pythia", "8.312"), ("delphes", "3.5.1"):
        assert first[program]["version"].startswith(version)
        assert first[program]["seed"] != second[program]["seed"]
    assert "module TreeWriter" in first["delphes"]["card_text"]
    assert first["cross_section_pb"] == first["madgraph"]["cross_sections_pb"]["production"]
    assert provenance(run, "ttbar")["cross_section_pb"] == pytest.approx(26.9, rel=0.03)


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


def test_the_tables_and_figures_of_collider(run):
    folder = run / "results" / "collider"
    gini = pd.read_csv(folder / "gini.csv")
    assert list(gini) == ["spectrum", "level", "tagger", "gini", "error"]
    assert len(gini.drop_duplicates(["level", "tagger"])) == len(gini) == 9
    assert gini["gini"].between(-1, 1).all() and (gini["error"] > 0).all()
    flow = pd.read_csv(folder / "cut_flow.csv").groupby(["sample", "level"]).last()
    assert flow.loc[("paper", "partons"), "share"] == 1
    for sample, share in ("paper", 0.382), ("ttbar", 0.368):
        row = flow.loc[sample, "detector"]
        assert row["share"] == pytest.approx(share, abs=4 * row["error"])
    jets = pd.read_csv(folder / "jets.csv").query("quantity.str.startswith('share')")
    assert jets.groupby(["level", "quark"])["value"].sum().tolist() == pytest.approx([1] * 4)
    assert len(list(folder.rglob("*.png"))) == 12
    fits = pd.read_csv(folder / "fits.csv").query("quantity == 'm_ll_max'")
    assert fits["value"][fits["case"] == "no signal"].isna().all()
    assert (fits["p_value"][fits["case"] == "large"] < 1e-3).all()
    searches = pd.read_csv(folder / "significance.csv").set_index(["sample", "signal_events"])
    assert searches.loc[("paper", 100), "median_z"] > searches.loc[("paper", 0), "median_z"]


def test_figure_21_from_madgraph_has_checked_masses(run):
    sample = pd.read_parquet(run / "results/samples/ttbar/rho4/0-0.parquet")
    assert (~sample["is_signal"]).sum() == 500
    assert sample["m2_jl_near"][sample["is_signal"]].notna().all()
    assert (run / "results/figures/fig21.png").exists()


def test_the_example_has_the_rows_of_its_batch(run):
    packed = masses(run / "results/example/example_ttbar.root")
    whole = masses(batch(run, "ttbar", "detector", 1_000_000))
    pd.testing.assert_frame_equal(packed.drop(columns="weight"), whole.drop(columns="weight"))


def test_another_card_is_used_and_a_broken_one_fails_with_its_cause(run):
    target = "results/simulation/z_jets/detector/0.root"
    before = masses(run / target)
    (run / "my $card.tcl").write_text("set ExecutionPath {Absent}\nmistake\n")
    broken = with_simulation(card="my $card.tcl")
    snakemake(run, target, "--notemp", overlay=broken, conda=True, fails=True)
    log = (run / "results/logs/simulate_detector/z_jets/0.log").read_text()
    assert "Delphes failed" in log and 'invalid command name "mistake"' in log
    assert not (run / target).exists()
    snakemake(run, target, overlay=with_simulation(card="ATLAS"), conda=True)
    assert provenance(run, "z_jets")["delphes"]["card"] == "ATLAS"
    assert not masses(run / target).equals(before)

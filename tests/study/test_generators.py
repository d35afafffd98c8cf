"""MadGraph, Pythia and Delphes themselves, on a few hundred events: pytest -m generators."""

import gzip
import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyhepmc
import pytest
import uproot

from support import other_readers
from support.formats import mt2_by_search
from support.study import ROOT, command_for, planned, snakemake
from voroedge import InputError, masses
from voroedge.core.storage import read_table
from voroedge.inputs.events.reading import read_events
from voroedge.kinematics.fourvectors import delta_r, mass_squared
from voroedge.study.collider.manual import renew
from voroedge.study.simulation.truth import LOST, MOMENTUM, RECOILED, read_objects

pytestmark = [
    pytest.mark.generators,
    pytest.mark.filterwarnings("ignore:.*the rows have weights"),
]

# One spectrum and one width, so that the source `madgraph` shares the compiled cascade.
OVERLAY = {
    "sources": {"signal": "madgraph", "ttbar": "madgraph"},
    "scenarios": {"ttbar": {"background_events": 500}},
    "madgraph": {"width": 0.2, "ttbar_events": 1000, "batch_events": 1000},
    "simulation": {"widths": [0.2] * 3},
    "collider": {"spectra": ["paper"]},
}
MASSES = ["m2_jl_low", "m2_jl_high", "m2_ll"]
TARGETS = [
    "collider",
    "fig21",
    "results/simulation/z_jets/detector/0.root",
    "results/simulation/three_body/truth/0.parquet",
    "results/simulation/whole_spectrum/truth/0.parquet",
    "results/simulation/paper/truth_atlas/0.parquet",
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
    ending = {"partons": "lhe.gz", "truth": "parquet"}.get(level.partition("_")[0], "root")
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
    assert len(list(run.glob("results/generators/*.tar.gz"))) == 3 + 8 + 1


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
    assert len(gini.drop_duplicates(["level", "tagger"])) == len(gini) == 12
    assert (
        gini["gini"].between(-1, 1).all() and (gini.query("tagger != 'signal'")["error"] > 0).all()
    )
    flow = pd.read_csv(folder / "cut_flow.csv").groupby(["sample", "level"]).last()
    assert flow.loc[("paper", "partons"), "share"] == 1
    for sample, share in ("paper", 0.382), ("ttbar", 0.368):
        row = flow.loc[sample, "detector"]
        assert row["share"] == pytest.approx(share, abs=4 * row["error"])
    jets = pd.read_csv(folder / "jets.csv").query("quantity.str.startswith('share')")
    assert jets.groupby(["level", "quark"])["value"].sum().tolist() == pytest.approx([1] * 4)
    assert len(list(folder.rglob("*.png"))) == 16
    fits = pd.read_csv(folder / "fits.csv").query("quantity == 'm_ll_max'")
    assert fits["value"][fits["case"] == "no signal"].isna().all()
    assert (fits["p_value"][fits["case"] == "large"] < 1e-3).all()
    verdicts = pd.read_csv(folder / "series/verdicts.csv").set_index("series")
    assert verdicts["samples"].to_dict() == {"small": 2, "three_body": 1, "tight": 1, "pile_up": 1}
    searches = pd.read_csv(folder / "significance.csv").set_index(["sample", "signal_events"])
    assert searches.loc[("paper", 100), "median_z"] > searches.loc[("paper", 0), "median_z"]
    limits = pd.read_csv(folder / "limits/coverage.csv").set_index("injected")
    assert limits["samples"].to_dict() == {0: 1, 30: 1}
    z = pd.read_csv(folder / "limits/projections.csv").set_index("quantity").loc["z"]
    assert z["projected"] == pytest.approx(z["median"], abs=3)


def test_the_manuals_tables_are_made_from_those_results(run, tmp_path):
    patterns = {
        "signal_tagger": "steps/scores/*/detector.parquet",
        "large_fits": "steps/fits/large/*.parquet",
        "verdicts": "series/verdicts.csv",
        "limit_coverage": "limits/coverage.csv",
        "limit_gains": "limits/gains.csv",
        "projections": "limits/projections.csv",
    }
    folder, page = run / "results" / "collider", tmp_path / "page.md"
    blocks = (f"<!-- measured: {name} -->\nstale\n<!-- end -->\n" for name in [*patterns, "other"])
    page.write_text("".join(blocks))
    renew([page], {name: list(map(str, folder.glob(one))) for name, one in patterns.items()})
    text = page.read_text()
    assert text.count("stale") == 1 and text.count("\n| --- |") == len(patterns)
    gain = pd.read_csv(folder / "limits/gains.csv").iloc[0]
    assert f"| {gain['three_masses']:.0f} / {gain['dilepton_mass']:.0f} |" in text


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


def test_collider_compares_the_detectors_and_tables_the_backgrounds(run):
    folder, names = run / "results" / "collider", ["default", "atlas", "pile_up"]
    gini = pd.read_csv(folder / "detectors/gini.csv")
    assert gini.groupby("detector", sort=False).size().to_dict() == dict.fromkeys(names, 8)
    fits = pd.read_csv(folder / "detectors/fits.csv")
    assert fits["detector"].unique().tolist() == names and fits["p_value"].notna().all()
    region = pd.read_csv(folder / "backgrounds.csv").set_index("process")
    assert len(region) == 9 and region["share"].drop("all").sum() == pytest.approx(1)
    top = region.loc["ttbar"]
    assert top["cross_section_fb"] == pytest.approx(310, abs=4 * top["error_fb"])
    assert top["events"] == 900
    alarms = pd.read_csv(folder / "false_alarms.csv").set_index("region")
    assert alarms["samples"].to_dict() == {"loose": 2, "tight_with_dibosons": 2}


def test_a_new_detector_repeats_no_madgraph_job(run):
    overlay = with_simulation(detectors={"new": {"card": "HLLHC", "samples": ["ww_met"]}})
    again = planned(run, "simulate_new_detector", overlay=overlay, conda=True)
    assert "simulation/ww_met/detector_new/0.root" in again
    assert not [path for path in again if re.search("^generators|partons|/detector/", path)]


def test_events_that_pythia_aborts_stay_empty_and_the_others_keep_their_places(run):
    partons = batch(run, "three_body", "partons")
    before = pd.read_parquet(batch(run, "three_body", "truth"))
    head, *events = gzip.decompress(partons.read_bytes()).split(b"<event>")

    def shower_with(broken, fails=False):
        # With a colour that ends nowhere.
        texts = [
            e.replace(b" 501 ", b" 777 ", 1) if k in broken else e for k, e in enumerate(events)
        ]
        partons.write_bytes(gzip.compress(b"<event>".join([head, *texts])))
        target = "results/simulation/three_body/truth/0.parquet"
        return snakemake(run, target, overlay=OVERLAY, conda=True, fails=fails)

    assert "aborted 50 of 300 events, too many" in shower_with(range(50), fails=True)
    assert "which stay empty: 0, 7, 299" in shower_with([0, 7, 299])
    assert provenance(run, "three_body")["pythia"]["aborted"] == [0, 7, 299]
    truth = pd.read_parquet(batch(run, "three_body", "truth"))
    pd.testing.assert_frame_equal(truth[MOMENTUM], before[MOMENTUM])
    is_lost = (truth[["shower", "detector"]] == LOST).all(axis=1).groupby(truth["event"]).all()
    assert is_lost[[0, 7, 299]].all() and is_lost.mean() < 0.05


@pytest.fixture(scope="module")
def producers(run):
    """One biased batch as each of the real programs writes it."""
    folder, target = run / "formats", "results/simulation/ttbar_met/detector/0.root"
    folder.mkdir()
    (run / target).unlink()
    snakemake(run, target, "--notemp", overlay=OVERLAY, conda=True)
    hepmc = batch(run, "ttbar_met", "shower").with_suffix(".hepmc").rename(folder / "3.hepmc")
    with (
        pyhepmc.open(hepmc) as events,
        pyhepmc.open(folder / "2.hepmc", "w", format="hepmc2") as older,
    ):
        for event in events:
            older.write(event)
    partons = gzip.decompress(batch(run, "ttbar_met", "partons").read_bytes())
    (folder / "partons.lhe").write_bytes(partons)
    card = "Main:numberOfEvents = 5\nBeams:frameType = 4\nBeams:LHEF = partons.lhe\n"
    (folder / "pythia.cmnd").write_text(card)
    environments = Path(os.getenv("SNAKEMAKE_CONDA_PREFIX", ROOT / ".conda" / "envs"))
    prefix = next(environments.glob("*/bin/root2lhco")).parents[1]
    card = prefix / "cards" / "delphes_card_CMS.tcl"
    # With the card as it is, since root2lhco needs the tracks and towers that the chain drops.
    for program, *arguments in (
        ("DelphesHepMC3", card, "delphes.root", hepmc.name),
        ("root2lhco", "delphes.root", "delphes.lhco"),
        ("DelphesLHEF", card, "of_lhe.root", "partons.lhe"),
        ("DelphesPythia8", card, "pythia.cmnd", "of_pythia.root"),
    ):
        variables = {"PYTHIA8DATA": str(prefix / "share/Pythia8/xmldoc")}
        variables["PATH"] = os.pathsep.join([str(prefix / "bin"), os.environ["PATH"]])
        command = [program, *arguments]
        subprocess.run(command, cwd=folder, env=os.environ | variables, check=True, timeout=300)
    return folder


def test_one_batch_has_one_cross_section_in_every_format(run, producers):
    expected = provenance(run, "ttbar_met")["cross_section_pb"]
    files = [producers / name for name in ("partons.lhe", "3.hepmc", "2.hepmc", "delphes.root")]
    for path in *files, batch(run, "ttbar_met", "detector"):
        (found,) = masses(path, luminosity=1).attrs["cross_sections"]
        assert found["cross_section_pb"] == pytest.approx(expected, rel=1e-5), path
    for name in "of_lhe.root", "of_pythia.root", "delphes.lhco":
        with pytest.raises(InputError, match="--cross-section"):
            masses(producers / name, luminosity=1)


def test_lhco_has_the_rows_of_its_delphes_file(producers):
    found, expected = (masses(producers / f"delphes.{kind}") for kind in ("lhco", "root"))
    assert len(expected) > 100
    whole = ["event", "flavor_positive", "flavor_negative"]
    pd.testing.assert_frame_equal(found[whole], expected[whole])
    # Its angles have three decimals, and its pT two.
    np.testing.assert_allclose(found[MASSES] ** 0.5, expected[MASSES] ** 0.5, rtol=0.004)


def test_hepmc_has_the_leptons_that_the_shower_program_found(run, producers):
    third, second = (masses(producers / f"{version}.hepmc") for version in (3, 2))
    pd.testing.assert_frame_equal(third, second)
    own, expected = (
        rows.groupby("event")["m2_ll"].first()
        for rows in (third, masses(batch(run, "ttbar_met", "shower")))
    )
    assert np.isclose(own.reindex(expected.index), expected, rtol=0.01).mean() > 0.85


def test_a_requirement_selects_what_other_readers_give(producers):
    def passes(leptons, jets, missing):
        """leptons: (charge, four-vector)."""
        if sorted(charge for charge, _ in leptons) != [-1, 1]:
            return False
        first, second = (four for _, four in leptons)
        apart = [
            jet
            for jet in jets
            if jet is None or min(delta_r(jet, np.array([first, second]))) >= 0.4
        ]
        is_massive = mass_squared(first + second) > 20**2
        return len(apart) >= 2 and is_massive and mt2_by_search(first, second, missing) > 40

    expected = {
        "partons.lhe": other_readers.of_lhe(producers / "partons.lhe"),
        "3.hepmc": other_readers.of_hepmc(producers / "3.hepmc"),
        "delphes.root": other_readers.of_delphes(producers / "delphes.root"),
        "delphes.lhco": other_readers.of_lhco(producers / "delphes.lhco"),
    }
    for name, events in expected.items():
        chosen = {number for number, event in enumerate(events) if passes(*event)}
        found = masses(producers / name, require="m_ll > 20 && mt2 > 40 && n_jets >= 2")
        assert len(chosen) > 5 and set(found["event"]) == chosen, name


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

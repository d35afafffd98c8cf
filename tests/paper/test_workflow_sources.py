"""Figures 20 and 21, and the susy samples, from each kind of event source."""

import pandas as pd
import pytest

from support import lhe
from support.study import ROOT, checked, needs_pythia, snakemake
from voroedge import Cascade, tag
from voroedge.core.storage import read_table
from voroedge.paper.figures.cascades import ttbar_slices

SUSY_SAMPLE = "results/samples/susy/rho4/0-3.parquet"


def ttbar_figures(folder, *targets, **overlay):
    printed = snakemake(folder, "fig20", "fig21", *targets, overlay=overlay)
    assert len(list((folder / "results" / "figures").iterdir())) == 4
    return printed, pd.read_parquet(folder / "results/samples/ttbar/rho4/0-0.parquet")


@needs_pythia
@pytest.mark.slow
def test_both_sources_from_pythia(tmp_path):
    sources = {"signal": "pythia", "ttbar": "pythia"}
    printed, sample = ttbar_figures(tmp_path, SUSY_SAMPLE, sources=sources)
    assert "scaled down from" not in printed
    assert (~sample["is_signal"]).sum() == 2000
    assert sample["m2_jl_near"][sample["is_signal"]].notna().all()
    assert pd.read_parquet(tmp_path / SUSY_SAMPLE)["m2_ll"].is_unique


@pytest.mark.slow
def test_both_sources_as_lhe_files(tmp_path, rng):
    signal = tmp_path / "my signal.lhe"
    lhe.write_cascades(signal, Cascade(350, 300, 250, 200), 3000, rng)
    background = [str(lhe.write_dileptons(tmp_path / f"{n}.lhe", 150, rng)) for n in "ab"]
    printed, sample = ttbar_figures(
        tmp_path,
        SUSY_SAMPLE,
        sources={"signal": [str(signal)], "ttbar": background},
        scenarios={"susy": {"background_events": 400}},
    )
    assert "scaled down from 2,000" in printed
    both = pd.concat([sample, pd.read_parquet(tmp_path / SUSY_SAMPLE)])
    assert both["m2_ll"][both["is_signal"]].is_unique


@pytest.mark.slow
def test_ttbar_from_nanoaod(tmp_path, public_events):
    sources = {"ttbar": [str(public_events / "nanoaod_v5_ttbar_1000.root")]}
    printed, sample = ttbar_figures(tmp_path, sources=sources)
    assert f"scaled down from 2,000 to {(~sample['is_signal']).sum()} background rows" in printed


@pytest.mark.slow
def test_both_sources_from_a_detector(tmp_path, collider_files):
    files = {"signal": "paper.root", "ttbar": "ttbar.root"}
    sources = {name: [str(collider_files / file)] for name, file in files.items()}
    printed, sample = ttbar_figures(tmp_path, sources=sources)
    assert "taken on trust" in printed and "probably not its own" not in printed
    assert (~sample["is_signal"]).sum() == 2000


@pytest.mark.slow
def test_a_detectors_signal_of_another_spectrum_is_called_out_on_the_figure(tmp_path):
    data = ROOT / "workflow" / "voroedge" / "data"
    sources = {"signal": [str(data / "example_sps1a.root")]}
    ttbar_figures(tmp_path, sources=sources)
    sample, polygons = (
        read_table(tmp_path / "results" / path)
        for path in ("samples/ttbar/rho4/0-0.parquet", "polygons/ttbar/rho4.parquet")
    )
    figure = ttbar_slices(checked()["scenarios"]["ttbar"], sample, polygons)
    title = figure.legends[0].get_title().get_text()
    assert "350, 300, 250, 200 GeV, from the config; not checked" in title
    assert "the boundary is probably not its own" in figure.get_supxlabel().replace("\n", " ")


def test_datasets_match_the_command_with_a_job_for_each_file(tmp_path, rng):
    files = [str(lhe.write_dileptons(tmp_path / f"{n} $x.lhe", 150, rng)) for n in "ab"]
    (tmp_path / "points.csv").write_text(
        "a;b\n" + "".join(f"0,{n};{n * n % 97}\n" for n in range(11, 99))
    )
    cuts = {
        "jet_pt": 20,
        "require": "mt2 > 5",
        "cross_section": {"a*": 2, "b*": 3},
        "luminosity": 1,
    }
    datasets = {
        "events": {"files": files, **cuts, "box": [[0, 9000]] * 3, "tagger": "bins"},
        "table": {"files": "points.csv", "scale": True},
    }
    printed = snakemake(tmp_path, "datasets", overlay={"datasets": datasets})
    assert printed.count("(Rule: read_dataset_file)") == 3
    with pytest.warns(UserWarning, match="outside the box"):
        events = tag(files, **cuts, box=([0] * 3, [9000] * 3), tagger="bins")
    for name, expected in ("events", events), ("table", tag(tmp_path / "points.csv", scale=True)):
        made = pd.read_parquet(tmp_path / "results/datasets" / name / "tagged.parquet")
        assert list(made) == list(expected)
        same = made.columns.intersection(["score", "weight"])
        pd.testing.assert_frame_equal(made[same], expected[same])


def test_a_damaged_source_stops_the_run_with_its_name(tmp_path):
    (tmp_path / "cut.lhe").write_text(lhe.HEAD + "<event>\n3 1 1.0")
    overlay = {"sources": {"ttbar": [str(tmp_path / "cut.lhe")]}}
    printed = snakemake(tmp_path, "fig20", overlay=overlay, fails=True)
    assert "cut.lhe: the file is cut short inside the event at line 6" in printed
    assert not list(tmp_path.rglob("*.parquet"))

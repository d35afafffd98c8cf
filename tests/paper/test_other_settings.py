"""The paper at other masses, binnings and values of rho."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from support.study import ROOT, checked, planned, snakemake
from voroedge import Cascade, fold
from voroedge.paper.claims.checks import NotApplicable, StudyRun
from voroedge.paper.claims.table import CLAIMS
from voroedge.paper.figures.catalogue import FIGURES
from voroedge.paper.scenarios.cell_tables import cell_table, polygon_table
from voroedge.paper.scenarios.kinds import build
from voroedge.paper.scoring.ranking import rank_bins
from voroedge.paper.sources.rows import read_source

SPS1A = [540, 177, 143, 96]
SPECTRA = [[500, 350, 200, 100], SPS1A, [1200, 700, 500, 150], [400, 380, 360, 340]]


def scenarios_at(masses, **susy):
    return checked({"scenarios": {"susy": {"masses": masses, **susy}}})["scenarios"]


@pytest.fixture(scope="module")
def ttbar():
    return {"ttbar": read_source([ROOT / "workflow" / "voroedge" / "data" / "ttbar.root"])}


def test_the_papers_masses_give_the_papers_box_and_slices(paper):
    susy, ttbar = paper["scenarios"]["susy"], paper["scenarios"]["ttbar"]
    # As text, since the extensions seed their streams with it: 15000.0 would not do.
    assert str([susy["box_size"], ttbar["box_size"]]) == "[15000, 15000]"
    assert susy["slices"] == [2000, 4000, 6000, 8000, 10000, 11000]
    assert ttbar["slices"] == list(range(1000, 10000, 1000))
    assert ttbar["ll_ranges"] == [1000, 3000, 5000, 7000, 9000]


def test_given_values_are_kept_and_ask_nothing_of_ttbar():
    scenarios = scenarios_at(SPS1A, box_size=150_000, slices=[5, 7])
    assert (scenarios["susy"]["box_size"], scenarios["susy"]["slices"]) == (150_000, [5, 7])
    assert scenarios["ttbar"] == scenarios_at(SPS1A)["ttbar"]


def test_boxes_and_slices_follow_any_masses(rng):
    for _ in range(12):
        masses = np.cumsum(10 ** rng.uniform(0.5, 3, 4))[::-1].tolist()
        scenarios, points = scenarios_at(masses), Cascade(*masses).sample(50_000, rng)
        for name, reach in ("susy", points.max(axis=0)), ("ttbar", fold(points).max(axis=0)):
            shares = reach / scenarios[name]["box_size"]
            assert ((shares > 0.45) & (shares <= 0.8)).all(), (name, masses)
            levels = np.array(scenarios[name]["slices"]) / reach[2]
            assert levels[0] < 0.2 and 0.85 < levels[-1] < 1 and (np.diff(levels) > 0.03).all()


def test_rsd_finds_the_boundary_of_very_unequal_endpoints(rng):
    scenario = build(scenarios_at(SPS1A, background_events=5000)["susy"], 4)
    cells = cell_table(scenario, scenario.draw_samples("susy", 1, [0]))
    assert cells["n_neighbors"].mean() > 13 and 0.15 < cells["is_edge"].mean() < 0.35
    assert cells["isoperimetric"].median() > 0.45
    assert cells["rsd"][cells["is_edge"]].median() > 1.3 * cells["rsd"][~cells["is_edge"]].median()


def assert_fills(ax, points):
    """They lie within the panel, and are no speck in it."""
    shares = np.nanmax(points, axis=0) / (ax.get_xlim()[1], ax.get_ylim()[1])
    assert (shares < 0.95).all() and shares.max() > 0.3, ax.get_title()


@pytest.mark.parametrize("masses", SPECTRA)
def test_the_figures_show_the_whole_boundary(masses, ttbar):
    scenarios, tables = scenarios_at(masses), {}
    for name in "susy", "ttbar":
        scenario = build(
            scenarios[name] | {"background_events": 500}, 4, ttbar if name == "ttbar" else {}
        )
        sample = scenario.draw_samples(name, 1, [0])
        tables[name] = sample, polygon_table(scenario, sample)
    folded, polygons = tables["ttbar"]
    for figure, count in (
        (FIGURES["fig14"](scenarios["susy"], tables["susy"][1]), 6),
        (FIGURES["fig21"](scenarios["ttbar"], folded, polygons), 9),
    ):
        for ax in figure.axes[:count]:
            assert_fills(ax, np.vstack([line.get_xydata() for line in ax.lines]))
            corners = np.vstack([path.vertices for path in ax.collections[0].get_paths()])
            np.testing.assert_allclose(corners.max(axis=0), (ax.get_xlim()[1], ax.get_ylim()[1]))
    for ax in FIGURES["fig20"](scenarios["ttbar"], folded).axes[:12]:
        assert_fills(ax, np.vstack([ax.collections[0].get_offsets(), ax.lines[0].get_xydata()]))


def test_claims_about_the_papers_masses_do_not_apply_to_others():
    run = StudyRun(scenarios_at(SPS1A), 1, {"susy_ranking": pd.DataFrame()})
    run.tables.update(susy_averaged_ranking=None, susy_rankings_by_rho=[None])
    assert len(CLAIMS) == 49
    for labels, check in CLAIMS:
        if labels["section"] in ("1", "4", "4.1", "4.2") and labels["name"] != "boundary_formula":
            with pytest.raises(NotApplicable, match="masses"):
                check(run)


def titles(figure: Figure):
    return " ".join(ax.get_title() for ax in figure.axes)


def test_each_binning_and_rho_has_its_own_panel_or_curve(paper):
    settings = paper["scenarios"]["susy"] | {"bins": [3, 4, 5], "rho": list(range(2, 10))}
    curves, rankings = [], []
    for bins in settings["bins"]:
        counts = pd.DataFrame({"group": 0, "bin": [0, 1], "edge": [1, 2], "bulk": 1})
        counts.attrs = {"plane": {"bins": bins, "relative_volume_max": 3, "rsd_max": 3}}
        rankings.append(rank_bins(counts))
        points = {"variable": ["in_sample", "held_out"], "bulk_efficiency": 0, "edge_efficiency": 0}
        curves += [
            pd.DataFrame(points | {"gini": bins / 10 + rho / 100}) for rho in settings["rho"]
        ]
    ranks, rocs = (
        FIGURES["fig16"](settings, rankings, rankings),
        FIGURES["fig17"](settings, curves, curves),
    )
    for row, bins in enumerate(settings["bins"]):
        assert (
            titles(ranks).count(rf"${bins}\times{bins}$")
            == titles(rocs).count(rf"${bins}\times")
            == 2
        )
        lines, labels = rocs.axes[2 * row].get_legend_handles_labels()
        assert labels == [
            rf"$\rho = {rho}$: 0.{bins}{rho}0 (0.{bins}{rho}0)" for rho in range(9, 1, -1)
        ]
        assert len({(line.get_color(), line.get_linestyle()) for line in lines}) == 8


def test_the_default_target_draws_each_scenario_binning_and_rho(tmp_path):
    plane = {"bins": [5], "plane": {"relative_volume_max": 2, "rsd_max": 2}}
    heavy = {"kind": "susy", "masses": SPS1A, "rho": [2, 3], "background_events": 500}
    scenarios = {
        "susy": {"bins": [10, 25]},
        "sphere": {"rho": [2.5, 6]},
        "circle": plane,
        "heavy": heavy | {"experiments": 2, "batch_size": 2},
    }
    paths = planned(tmp_path, overlay={"scenarios": scenarios})
    figures = {path[8:-4] for path in paths if path.endswith(".png")}
    assert figures - {f"fig{number:02}" for number in range(1, 24)} == {
        *("fig06_rho2.5", "fig07_rho2.5", "circle/fig12", "circle/fig13"),
        *("fig18_bins25", "fig19_bins25"),
        *("heavy/fig14", "heavy/fig14_rho2", "heavy/fig15", "heavy/fig15_rho2"),
    }


@pytest.mark.slow
def test_other_masses_and_binnings_need_no_other_setting(tmp_path):
    overlay = {"scenarios": {"susy": {"masses": SPS1A, "bins": [10, 25], "rho": [3]}}}
    snakemake(tmp_path, "fig16", "fig17", "fig18", "fig21", overlay=overlay)
    first, second = (
        imread(tmp_path / f"results/figures/fig18{end}.png") for end in ("", "_bins25")
    )
    assert not np.array_equal(first, second)

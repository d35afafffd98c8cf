"""The quick study, end to end."""

import json
from pathlib import Path

import matplotlib.image
import pandas as pd
import pytest

from support.study import snakemake


def table(folder, name):
    return pd.read_csv(folder / "results" / "tables" / name)


def test_every_figure_is_drawn(study):
    for number in range(1, 24):
        stem = study / "results" / "figures" / f"fig{number:02}"
        assert stem.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert (matplotlib.image.imread(stem.with_suffix(".png"))[..., :3] < 0.9).mean() > 0.005


def test_gini_table(study):
    gini = table(study, "gini.csv")
    assert list(gini.columns[:5]) == ["scenario", "rho", "variable", "gini", "error"]
    assert set(gini["scenario"]) == {"line", "circle", "sphere", "enhanced_sphere", "susy"}
    assert gini["error"].between(0, 0.2, inclusive="neither").all()
    values = gini.set_index(["scenario", "rho", "variable"])["gini"].sort_index()
    assert values.index.is_unique
    assert values["enhanced_sphere", 6, "relative_volume"] < 0 < values["line", 6, "rsd"]
    fine = values["enhanced_sphere", 6]
    assert fine["own_100x100_in_sample"] > fine["own_100x100_held_out"]
    assert "averaged_15x15_held_out" in values["susy", 1.5]


def test_roc_points_enclose_the_tabled_gini(study):
    key = ["scenario", "rho", "variable"]
    gini = table(study, "gini.csv").set_index(key)["gini"].to_dict()
    for name, curve in table(study, "roc.csv").groupby(key):
        x, y = curve["bulk_efficiency"], curve["edge_efficiency"]
        assert (x.diff() * (y + y.shift())).sum() - 1 == pytest.approx(gini.pop(name), abs=1e-6)
    assert not gini


def test_claims_table(study):
    claims = table(study, "claims.csv").set_index("name")
    assert list(claims.columns[:5]) == ["claim", "paper", "measured", "tolerance", "verdict"]
    judged = claims[claims["verdict"] != "not applicable"]
    assert len(judged) >= 15
    assert judged["measured"].notna().all()
    assert claims.loc["endpoint_m2_ll", "verdict"] == "reproduced"
    assert claims.loc["density_factor", "verdict"] == "not reproduced"
    assert claims.loc["samosa_edge_share", "verdict"] == "not applicable"


def test_no_path_ran_as_shell_text(study):
    assert [path.name for path in study.parent.iterdir()] == [study.name]
    assert not [*study.rglob("ran"), *Path.cwd().glob("ran")]


def test_a_second_run_has_nothing_to_do(study):
    assert "Nothing to be done" in snakemake(study)


def test_one_figure_builds_only_what_it_needs(tmp_path):
    snakemake(tmp_path, "fig14", cores=1)
    results = tmp_path / "results"
    made = {str(path.relative_to(results)) for path in results.rglob("*.p[adn]*")}
    assert made == {
        "samples/susy/rho4/0-0.parquet",
        "polygons/susy/rho4.parquet",
        "figures/fig14.pdf",
        "figures/fig14.png",
    }


@pytest.mark.slow
def test_another_spectrum_rho_and_binning_need_no_code(tmp_path):
    heavy = {"kind": "susy", "masses": [500, 450, 400, 350], "rho": [2.5]}
    heavy |= {"background_events": 500, "experiments": 2, "batch_size": 2, "bins": [7]}
    heavy["plane"] = {"relative_volume_max": 2, "rsd_max": 2}
    target = "results/roc/heavy/rho2.5/own_bins7.scores.parquet"
    overlay = {"scenarios": {"heavy": heavy}}
    assert target in snakemake(tmp_path, "tables", "--dry-run", overlay=overlay)
    snakemake(tmp_path, target, overlay=overlay)
    scores = pd.read_parquet(tmp_path / target)
    assert scores["variable"].tolist() == ["own_7x7_in_sample", "own_7x7_held_out"]


def test_the_ranking_for_the_package_is_the_studys_averaged_one(study):
    snakemake(study, "bundle_ranking")
    made = json.loads((study / "results/rankings/ranking.json").read_text())
    averaged = pd.read_parquet(study / "results/rankings/susy/bins15/averaged.parquet")
    assert made["rank"] == pytest.approx(averaged["rank"].tolist())
    assert made["made_from"]["rho"] == [1.5, 4]


def test_the_reference_engine_gives_the_same_cells(study, tmp_path):
    target = "results/cells/sphere/rho6/0-3.parquet"
    snakemake(tmp_path, target, overlay={"engine": "qhull"})
    ours, reference = (pd.read_parquet(folder / target) for folder in (study, tmp_path))
    pd.testing.assert_frame_equal(ours, reference, rtol=2e-9, atol=0)


def test_a_bad_config_stops_the_run_before_any_job(tmp_path):
    printed = snakemake(tmp_path, overlay={"scenarios": {"line": {"rho": [0.5]}}}, fails=True)
    assert "scenarios.line.rho[0]" in printed
    assert not (tmp_path / "results").exists()

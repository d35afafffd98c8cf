"""The miniature of the target `extensions`."""

import json

import numpy as np
import pandas as pd
import pytest

from support.study import needs_pythia, planned, snakemake
from voroedge import InputError
from voroedge.paper.sources import pythia
from voroedge.paper.sources.rows import read_source
from voroedge.simulation.plan import LARGEST_SEED
from voroedge.tagging.multiscale.network import read_model
from voroedge.validation.samples.ttbar import COLUMNS, TtbarRows, generated_rows
from voroedge.voronoi.box import Box


@pytest.mark.slow
def test_the_miniature_makes_every_table_and_figure(tmp_path):
    snakemake(tmp_path, "extensions", "bundle_tagger")
    folder = tmp_path / "results" / "extensions"
    manifest = json.loads((folder / "manifest.json").read_text())
    assert len(manifest["outputs"]) == 15
    assert all(entry["bytes"] > 200 for entry in manifest["outputs"].values())
    assert set(read_model(tmp_path / "results/tagger/multiscale.json")) == {2, 3}

    taggers, tests, masses, detector = (
        pd.read_csv(folder / f"{name}.csv")
        for name in ("taggers", "significance", "masses", "detector")
    )
    ginis = taggers.pivot(index=["group", "sample"], columns="tagger", values="gini")
    assert {"lloyd_1", "knn_32"} < set(ginis)
    assert (ginis["multiscale"] > ginis["rsd"]).all()
    against = tests[tests["group"] == "signal"].set_index("against")
    assert (against.loc[["uniform", "sample"], "median_z"] > 5).all()
    assert 0 < against.loc["sample", "median_z_scan"] < against.loc["sample", "median_z"]
    assert (masses["found"] > 0).equals(masses["group"] != "no_signal")
    fitted = masses.dropna(subset="quoted_error")
    assert (fitted["rms_miss"] < 4 * fitted["quoted_error"]).all()
    assert detector.notna().all(axis=None)
    assert not [path for path in planned(tmp_path) if path.startswith(("extensions", "tagger"))]


def test_experiments_share_no_ttbar_row_and_too_few_are_refused(rng):
    rows = TtbarRows(pd.DataFrame(rng.uniform(0, 2, (1000, 3)), columns=COLUMNS), Box.cube(0, 1, 3))
    taken = np.vstack([rows.take(start, 40) for start in (0, 40, 80)])
    assert len(np.unique(taken, axis=0)) == len(taken) > 120
    with pytest.raises(InputError, match="needs at least 1,000"):
        rows.take(500, 500)


@needs_pythia
def test_ttbar_from_memory_has_the_rows_of_the_file_with_that_seed(tmp_path, monkeypatch):
    monkeypatch.setattr(pythia, "_CHUNK", 40)
    seed = int(np.random.default_rng(3).integers(1, LARGEST_SEED))
    pythia.generate(tmp_path / "ttbar.lhe.gz", 100, seed, 14000)
    rows = generated_rows(100, 14000, np.random.default_rng(3))
    assert rows.shape == (200, 3)
    assert np.allclose(rows, read_source([tmp_path / "ttbar.lhe.gz"])[COLUMNS], rtol=1e-13, atol=0)

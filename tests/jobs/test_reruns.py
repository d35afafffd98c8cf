"""After a change, the jobs that it touches run again, and no others."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from support import lhe
from support.study import planned, snakemake


@contextmanager
def edited(study, module):
    path = study / "workflow" / "voroedge" / module
    before = path.read_bytes()
    path.write_bytes(before + b"\nEDITED = True\n")
    try:
        yield
    finally:
        path.write_bytes(before)


def under(paths, *stages):
    return {path for path in paths if path.split("/")[0] in stages}


def test_plot_style_reruns_only_figures(study):
    with edited(study, "plots/style.py"):
        again = planned(study)
    assert len(under(again, "figures")) == 46
    assert again - under(again, "figures") == {"manifest.json"}


def test_a_results_own_drawing_reruns_no_fit_and_no_limit(study):
    def fingerprint():
        script = study / "workflow" / "voroedge" / "validation" / "limits.py"
        code = "import sys, pathlib; from voroedge.jobs.fingerprint import fingerprint as f"
        command = [sys.executable, "-c", f"{code}; print(f(pathlib.Path(sys.argv[1])))", script]
        return subprocess.check_output(command, cwd=study / "workflow")

    before = fingerprint()
    with edited(study, "questions/panel.py"), edited(study, "questions/limit/panel.py"):
        assert fingerprint() == before
    with edited(study, "stats/minimiser.py"):
        assert fingerprint() != before


def test_a_sampler_reruns_its_samples_and_what_follows(study):
    with edited(study, "paper/scenarios/toys.py"):
        again = planned(study)
    for stage in "samples", "cells", "counts", "roc":
        scenarios = {path.split("/")[1] for path in under(again, stage)}
        assert scenarios == {"line", "circle", "sphere", "enhanced_sphere"}
    assert {"tables/gini.csv", "figures/fig04.pdf"} <= again


def test_the_engine_reruns_cells_but_no_samples(study):
    with edited(study, "voronoi/compiled/insertion.py"):
        again = planned(study)
    assert "cells/susy/rho4/0-3.parquet" in again
    assert not under(again, "samples", "events")


def test_a_new_binning_tessellates_nothing(study):
    again = planned(study, overlay={"scenarios": {"enhanced_sphere": {"bins": [20, 50, 100]}}})
    assert under(again, "counts") == {"counts/enhanced_sphere/rho6/bins50.parquet"}
    assert not under(again, "samples", "cells", "polygons")


@pytest.mark.parametrize(
    ("scenarios", "batch"),
    [
        ({"susy": {"rho": [1.5, 3, 4]}}, "susy/rho3/0-3.parquet"),
        ({"line": {"experiments": 80, "batch_size": 40}}, "line/rho6/40-79.parquet"),
    ],
)
def test_finished_batches_are_reused(study, scenarios, batch):
    again = planned(study, overlay={"scenarios": scenarios})
    assert under(again, "samples", "cells") == {f"samples/{batch}", f"cells/{batch}"}
    assert "tables/gini.csv" in again


def test_an_input_file_is_noticed_even_when_an_older_one_replaces_it(tmp_path, rng):
    source, target = tmp_path / 'it\'s "$x".lhe', "results/events/ttbar.parquet"
    lhe.write_dileptons(source, 20, rng)
    overlay = {"sources": {"ttbar": [str(source)]}}
    snakemake(tmp_path, target, overlay=overlay)
    assert not planned(tmp_path, target, overlay=overlay)
    lhe.write_dileptons(source, 20, rng)
    os.utime(source, (1e9, 1e9))
    assert planned(tmp_path, target, overlay=overlay) == {"events/ttbar.parquet"}

"""Runs that are cut short leave no half result, and the next one finishes them."""

import os
import resource
import subprocess
import time

import pytest

from support.study import command_for, kill_with_its_jobs, snakemake

TABLES = ["gini.csv", "roc.csv", "claims.csv"]


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_tables_whatever_the_batch_size(study, tmp_path):
    sizes = {"line": 17, "circle": 39, "sphere": 3, "susy": 3}
    overlay = {"scenarios": {name: {"batch_size": size} for name, size in sizes.items()}}
    command = command_for(tmp_path, "tables", overlay=overlay)
    run = subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True)
    under_way = tmp_path / ".snakemake" / "incomplete"
    while len(list(tmp_path.glob("results/cells/*/*/*.parquet"))) < 2 or not os.listdir(under_way):  # noqa: PTH208
        assert run.poll() is None
        time.sleep(0.05)
    kill_with_its_jobs(run)
    assert not (tmp_path / "results" / "tables" / "gini.csv").exists()

    snakemake(tmp_path, "--unlock", overlay=overlay)
    snakemake(tmp_path, "tables", "--rerun-incomplete", overlay=overlay)
    for name in TABLES:
        paths = (folder / "results" / "tables" / name for folder in (study, tmp_path))
        assert len({path.read_bytes() for path in paths}) == 1, name


def test_a_disk_that_fills_leaves_no_file_and_the_next_run_makes_it(study, tmp_path):
    def fill_at_150_kb():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    target = "results/samples/line/rho6/0-39.parquet"
    printed = snakemake(tmp_path, target, fails=True, preexec_fn=fill_at_150_kb)
    assert f"voroedge ERROR: {target}" in printed
    assert not [path for path in tmp_path.glob("results/samples/**/*") if path.is_file()]
    snakemake(tmp_path, target)
    assert (tmp_path / target).read_bytes() == (study / target).read_bytes()

import doctest
import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder

import voroedge
from support.study import ROOT


def test_public_names():
    expected = [
        "Cascade",
        "Cells",
        "Chain",
        "Detector",
        "Fit",
        "InputError",
        "Limit",
        "Reach",
        "RocCurve",
    ]
    expected += ["Significance"]
    expected += ["example", "fit", "fold", "limit", "masses", "reach", "roc_curve"]
    expected += ["significance", "tag", "tessellate"]
    assert voroedge.__all__ == expected
    assert all(getattr(voroedge, name).__doc__ for name in expected)
    assert all(getattr(voroedge, name).__name__ == name for name in expected)
    assert set(expected) <= set(dir(voroedge))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", voroedge.__all__)
def test_each_docstring_has_an_example_that_runs(name):
    names = {"np": np, "voroedge": voroedge}
    test = doctest.DocTestParser().get_doctest(getattr(voroedge, name).__doc__, names, name, "", 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried and not failed


def test_the_command_starts_without_snakemake_and_the_slow_libraries():
    absent = ["snakemake", "scipy.special", "matplotlib", "uproot", "vector", "voroedge.jobs"]
    code = f"import sys; sys.modules.update(dict.fromkeys({absent})); import voroedge.commands.cli"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT / "workflow").returncode == 0


def test_a_fit_of_events_needs_none_of_the_slowest_imports():
    absent = ["numba", "scipy.signal", "matplotlib"]
    code = (
        f"import sys; sys.modules.update(dict.fromkeys({absent})); import voroedge; "
        "assert voroedge.fit(['voroedge/data/example_sps1a.root']).masses"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT / "workflow").returncode == 0


def test_both_environments_have_the_same_pins():
    lines = (ROOT / "envs" / "requirements.txt").read_text().splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    conda = yaml.safe_load((ROOT / "envs" / "environment.yaml").read_text())
    assert conda["dependencies"][-1]["pip"] == pins
    assert all("==" in pin for pin in pins)


@pytest.mark.wheel
def test_a_wheel_carries_the_study_and_runs_it_without_a_checkout(tmp_path):
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    yields = "results/analyses/exclusion/tight/yields.json"
    command = [sys.executable, "-m", "voroedge", "study", "my run", "fig02", yields]
    done = subprocess.run(
        [*command, "--configfile", "config/quick.yaml", "config/example_analysis.yaml"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert str(ROOT / "config") not in done.stderr
    assert (tmp_path / "my run/results/figures/fig02.pdf").exists()
    assert str(tmp_path / "site") in (tmp_path / "my run" / yields).read_text()

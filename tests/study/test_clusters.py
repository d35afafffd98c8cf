"""The cluster profiles, and what jobs ask for."""

import inspect
import re
import subprocess
import time
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml
from snakemake.cli import get_argument_parser

from support import slurm
from support.study import ROOT, checked, command_for, snakemake
from voroedge.study.jobs.resources import Cost, million_points, resources_for
from voroedge.study.scenarios.kinds import build

PROFILES = ROOT / "config" / "profiles"


def test_a_retry_asks_for_twice_as_much():
    asked = resources_for(lambda wildcards: Cost(1000, 600) * wildcards.size)
    small, large = SimpleNamespace(size=1), SimpleNamespace(size=10)
    for resource in asked.values():
        assert resource(small, 1) < resource(small, 2) == 2 * resource(small, 1)
        assert resource(large, 1) > 5 * resource(small, 1)


@pytest.mark.parametrize("name", ["line", "circle", "sphere", "enhanced_sphere", "susy"])
def test_the_expected_size_of_an_experiment(name, paper, rng):
    settings = paper["scenarios"][name]
    sizes = [len(build(settings, 3).sample(rng, index)) for index in range(20)]
    assert million_points(settings, 3) * 1e6 == pytest.approx(sum(sizes) / 20, rel=0.03)


def test_the_large_config_has_twenty_times_the_experiments_and_every_job_its_needs(paper, tmp_path):
    overlay = yaml.safe_load((ROOT / "config" / "large.yaml").read_text())
    for name, settings in checked(overlay)["scenarios"].items():
        assert settings.get("experiments", 0) >= 20 * paper["scenarios"][name].get("experiments", 0)
    jobs = re.findall(
        r"^rule (\w+):\n((?:    .*\n)+)", snakemake(tmp_path, "-n", overlay=overlay), re.MULTILINE
    )
    without = {rule for rule, lines in jobs if "mem_mb=" not in lines or "runtime=" not in lines}
    trivial = {"rank_bins", "average_ranks", "generate_slices", "collect_tables", "show_table"}
    assert len(jobs) > 200
    assert without <= trivial | {"write_manifest", "all"}


@pytest.mark.parametrize("name", ["slurm", "htcondor"])
def test_a_profile_has_only_options_that_exist(name):
    pytest.importorskip(f"snakemake_executor_plugin_{name}", reason=f"needs the extra {name}")
    text = (PROFILES / name / "config.yaml").read_text()
    with_site_settings = yaml.safe_load(re.sub(r"(?m)^( *)# (?=\s*[\w-]+:)", r"\1", text))
    known = get_argument_parser()._option_string_actions
    assert all(f"--{key}" in known for key in with_site_settings)


@pytest.mark.cluster
@pytest.mark.skipif(bool(slurm.why_not()), reason=str(slurm.why_not()))
def test_slurm_gives_the_local_tables_and_retries_a_killed_job(study, tmp_path):
    folder, target = tmp_path / "on slurm", "results/roc/susy/rho4/own_bins15.scores.parquet"
    options = ["--profile", PROFILES / "slurm", "--slurm-status-command=squeue"]
    options += ["--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=1"]
    command = command_for(folder, target, *options)
    log = tmp_path / "log"
    with slurm.cluster() as enter, log.open("w") as file:

        def jobs(states):
            listed = slurm.ask(enter, "squeue", "-h", f"--states={states}", "--format=%i %l %k")
            return [line.split() for line in listed.splitlines() if "tessellate_samples" in line]

        run = subprocess.Popen([*enter, "timeout", "-k5", "400", *command], stderr=file)
        while not (running := jobs("running")):
            assert run.poll() is None, log.read_text()
            time.sleep(0.2)
        slurm.ask(enter, "scancel", "--signal=KILL", "--full", running[0][0])
        assert run.wait() == 0, log.read_text()
        first, second = (int(limit.partition(":")[0]) for _, limit, _ in sorted(jobs("all")))
    assert second == 2 * first
    ours, local = (pd.read_parquet(place / target) for place in (folder, study))
    pd.testing.assert_frame_equal(ours, local, check_exact=True)


@pytest.mark.cluster
def test_the_htcondor_plugin_reads_the_resources_that_are_meant_for_it():
    plugin = pytest.importorskip("snakemake_executor_plugin_htcondor", reason="needs the extra")
    profile = yaml.safe_load((PROFILES / "htcondor" / "config.yaml").read_text())
    names = {*profile["default-resources"], *resources_for(Cost())} - {"mem_mb", "runtime"}
    assert [name for name in names if f'"{name}"' not in inspect.getsource(plugin)] == []

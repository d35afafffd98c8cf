"""The cluster profiles, and what jobs ask for."""

import json
import os
import re
import subprocess
import sys
import time
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml
from snakemake.cli import get_argument_parser

from support import slurm
from support.study import ROOT, checked, command_for, snakemake
from voroedge.jobs.resources import Cost, resources_for
from voroedge.paper.scenarios.kinds import build, million_points

PROFILES = ROOT / "config" / "profiles"


def test_this_snakemake_lets_us_stop_its_scheduler_spinning(tmp_path):
    printed = snakemake(tmp_path, "results/samples/line/rho6/0-0.parquet", "--verbose")
    assert "The limit on the rate of jobs is lifted" in printed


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
    command = command_for(folder, target, *slurm.QUICK_PROFILE)
    log = tmp_path / "log"
    with slurm.cluster() as enter, log.open("w") as file:

        def jobs(states):
            listed = slurm.ask(enter, "squeue", "-h", f"--states={states}", "--format=%i %l %k")
            return [line.split() for line in listed.splitlines() if "tessellate_samples" in line]

        run = subprocess.Popen([*enter, "timeout", "-k5", "900", *command], stderr=file)
        while not (running := jobs("running")):
            assert run.poll() is None, log.read_text()
            time.sleep(0.2)
        slurm.ask(enter, "scancel", "--signal=KILL", "--full", running[0][0])
        assert run.wait() == 0, log.read_text()
        first, second = (int(limit.partition(":")[0]) for _, limit, _ in sorted(jobs("all")))
    assert second == 2 * first
    ours, local = (pd.read_parquet(place / target) for place in (folder, study))
    pd.testing.assert_frame_equal(ours, local, check_exact=True)


def submitted(folder, profile):
    pytest.importorskip("snakemake_executor_plugin_htcondor", reason="needs the extra htcondor")
    _, _, _, *words = command_for(folder, "results/samples/line/rho6/0-0.parquet")
    command = [sys.executable, ROOT / "tests/support/htcondor_ad.py", *words, "--profile", profile]
    environment = os.environ | {"CONDOR_CONFIG": "ONLY_ENV"}
    return subprocess.run(command, capture_output=True, text=True, check=False, env=environment)


@pytest.fixture(scope="module")
def htcondor_ad(tmp_path_factory):
    """With the site settings that the profile suggests."""
    folder = tmp_path_factory.mktemp("htcondor")
    text = (PROFILES / "htcondor" / "config.yaml").read_text()
    (folder / "config.yaml").write_text(re.sub(r"(?m)^( *)# (?=[\w-]+: )", r"\1", text))
    done = submitted(folder / "run", folder)
    assert (folder / "run" / "ad.json").exists(), done.stderr[-3000:]
    return json.loads((folder / "run" / "ad.json").read_text())


@pytest.mark.cluster
def test_an_htcondor_job_is_in_the_sites_group(htcondor_ad):
    assert htcondor_ad["AcctGroup"] == "my_group"
    assert htcondor_ad["AccountingGroup"] == "my_group.my_login"
    assert "OpSysMajorVer == 9" in htcondor_ad["Requirements"]


@pytest.mark.cluster
def test_an_htcondor_job_has_its_limits_and_is_retried_soon_after_a_hold(htcondor_ad):
    assert int(htcondor_ad["AllowedExecuteDuration"]) >= 300
    assert int(htcondor_ad["RequestMemory"]) >= 1000
    assert htcondor_ad["held_timeout"] <= 60


@pytest.mark.cluster
def test_an_htcondor_job_runs_the_interpreter_where_it_lies(htcondor_ad):
    assert (htcondor_ad["ShouldTransferFiles"], htcondor_ad["Cmd"]) == ("NO", sys.executable)
    assert htcondor_ad["TransferExecutable"] == "False"
    assert "FileSystemDomain" in htcondor_ad["Requirements"]
    assert "HasFileTransfer" not in htcondor_ad["Requirements"]


@pytest.mark.cluster
def test_htcondor_refuses_a_folder_with_a_space_before_it_submits(tmp_path):
    done = submitted(tmp_path / "my run", PROFILES / "htcondor")
    assert done.returncode and "my run: HTCondor's plugin cannot pass on" in done.stderr
    assert not (tmp_path / "my run" / "ad.json").exists()

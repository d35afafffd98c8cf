"""The config and the workflow, as tests drive them."""

import importlib.util
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import yaml
from snakemake.utils import update_config

from voroedge.config import checked_config

ROOT = Path(__file__).resolve().parents[2]
QUICK = ROOT / "config" / "quick.yaml"

needs_pythia = pytest.mark.skipif(
    importlib.util.find_spec("pythia8mc") is None, reason="pythia8mc has no wheel for this platform"
)


def checked(overlay=None):
    config = {}
    for name in "simulation", "validation", "config":
        config |= yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text())
    update_config(config, overlay or {})
    return checked_config(config, ROOT / "workflow" / "schemas" / "config.schema.yaml")


def copy_checkout(folder):
    being_written = shutil.ignore_patterns("*.tmp.*", "*.pyc*")
    for name in "workflow", "config", "envs":
        shutil.copytree(ROOT / name, folder / name, ignore=being_written)
    for name in "Snakefile", "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, folder)


def command_for(folder, *arguments, overlay=None, cores=2, conda=False):
    """The quick study in `folder`, from the checkout there if it has one."""
    folder.mkdir(parents=True, exist_ok=True)
    extra = folder / "overlay.yaml"
    extra.write_text(yaml.safe_dump(overlay or {}))
    program = [ROOT / "envs" / "snakemake-conda"] if conda else [sys.executable, "-m", "snakemake"]
    command = [*program, *arguments, "--cores", str(cores)]
    checkout = folder if (folder / "Snakefile").exists() else ROOT
    quick = checkout / QUICK.relative_to(ROOT)
    return [*command, "-s", checkout / "Snakefile", "-d", folder, "--configfile", quick, extra]


def snakemake(folder, *arguments, overlay=None, cores=2, conda=False, fails=False, **options):
    """Runs that and returns what it printed."""
    command = command_for(folder, *arguments, overlay=overlay, cores=cores, conda=conda)
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    printed = done.stdout + done.stderr
    assert bool(done.returncode) == fails, printed[-4000:]
    return printed


def kill_with_its_jobs(process):
    os.killpg(process.pid, signal.SIGSTOP)
    for one in [*psutil.Process(process.pid).children(recursive=True), process]:
        one.kill()
    process.wait()


def planned(folder, *targets, overlay=None, conda=False):
    """The files that a run would write, without `results/`."""
    printed = snakemake(folder, *targets, "--dry-run", overlay=overlay, conda=conda)
    lines = re.findall(r"^    output: (.*)", printed, re.MULTILINE)
    return {path.removeprefix("results/") for line in lines for path in line.split(", ")}

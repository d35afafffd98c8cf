"""The config and the workflow, as tests drive them."""

import importlib.util
import subprocess
import sys
from pathlib import Path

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
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    update_config(config, overlay or {})
    return checked_config(config, ROOT / "workflow" / "schemas" / "config.schema.yaml")


def snakemake(folder, *arguments, overlay=None, cores=2, fails=False):
    """Runs the quick study in `folder` and returns what it printed."""
    folder.mkdir(parents=True, exist_ok=True)
    extra = folder / "overlay.yaml"
    extra.write_text(yaml.safe_dump(overlay or {}))
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores)]
    command += ["-s", ROOT / "Snakefile", "-d", folder, "--configfile", QUICK, extra]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    printed = done.stdout + done.stderr
    assert bool(done.returncode) == fails, printed[-4000:]
    return printed

"""The one run that these tests share. Those that alter it are in the files that come last."""

import os
import signal
import subprocess
import time

import pytest

from support.generators import OVERLAY, TARGETS
from support.study import command_for, snakemake


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Killed once the first batch is through any of the detectors, and then resumed."""
    folder = tmp_path_factory.mktemp("generators") / "my run"
    command = command_for(folder, *TARGETS, overlay=OVERLAY, conda=True)
    log = folder / "killed.log"
    with (
        log.open("w") as file,
        subprocess.Popen(command, stdout=file, stderr=file, start_new_session=True) as first,
    ):
        while "(Rule: simulate_detector)" not in log.read_text():
            assert first.poll() is None, log.read_text()[-4000:]
            time.sleep(0.5)
        time.sleep(1)
        os.killpg(first.pid, signal.SIGKILL)
    early = min(folder.glob("results/simulation/*/detector*/*.root"), key=os.path.getmtime)
    written = early.stat().st_mtime_ns
    snakemake(folder, "--unlock", overlay=OVERLAY, conda=True)
    snakemake(folder, *TARGETS, "--rerun-incomplete", overlay=OVERLAY, conda=True)
    assert early.stat().st_mtime_ns == written
    return folder

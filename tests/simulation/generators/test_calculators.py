"""Our check of a spectrum, against what Pythia does with it."""

import os
import subprocess
from pathlib import Path

import pytest

from simulation.spectrum_cases import MENDED, RUNNING, STOPPING
from support.study import ROOT
from voroedge.simulation.processes.spectra import read_spectrum

pytestmark = pytest.mark.generators

CARD = """SUSY:all = on
SLHA:file = my.slha
PartonLevel:all = off
HadronLevel:all = off
Main:numberOfEvents = 5
"""


def generate(run, folder, spectrum):
    environments = Path(os.getenv("SNAKEMAKE_CONDA_PREFIX", ROOT / ".conda" / "envs"))
    program = run / "results/generators/sparticles"
    # Delphes has a Pythia too. The program's own is the one that it is linked to.
    data = next(
        path
        for path in environments.glob("*/share/Pythia8/xmldoc")
        if path.parents[2].name.encode() in program.read_bytes()
    )
    (folder / "my.slha").write_text(spectrum)
    (folder / "card").write_text(CARD)
    command, variables = [program, "card", "0", "lhe", "rate"], {"PYTHIA8DATA": str(data)}
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True).stdout


def test_pythia_runs_what_we_accept(run, tmp_path):
    for case, text in (RUNNING | {case: one[0] for case, one in MENDED.items()}).items():
        (tmp_path / "given.slha").write_text(text)
        said = generate(run, tmp_path, read_spectrum(str(tmp_path / "given.slha"), 14000)[0])
        assert "Error:" not in said and "Error in" not in said, case
        assert (tmp_path / "lhe").read_text().count("<event>") == 5, case
        (tmp_path / "lhe").unlink()


def test_pythia_stops_at_what_we_refuse(run, tmp_path):
    for case, (text, _) in STOPPING.items():
        assert "Pythia does not start" in generate(run, tmp_path, text), case

"""The readers, on files that the real programs wrote."""

import gzip
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pyhepmc
import pytest

from support import other_readers
from support.formats import mt2_by_search
from support.generators import OVERLAY, batch, provenance
from support.study import ROOT, snakemake
from voroedge import InputError, masses
from voroedge.kinematics.fourvectors import delta_r, mass_squared

pytestmark = [
    pytest.mark.generators,
    pytest.mark.filterwarnings("ignore:.*the rows have weights"),
]


MASSES = ["m2_jl_low", "m2_jl_high", "m2_ll"]


@pytest.fixture(scope="module")
def producers(run):
    """One biased batch as each of the real programs writes it."""
    folder, target = run / "formats", "results/simulation/ttbar_met/detector/0.root"
    folder.mkdir()
    (run / target).unlink()
    snakemake(run, target, "--notemp", overlay=OVERLAY, conda=True)
    hepmc = batch(run, "ttbar_met", "shower").with_suffix(".hepmc").rename(folder / "3.hepmc")
    with (
        pyhepmc.open(hepmc) as events,
        pyhepmc.open(folder / "2.hepmc", "w", format="hepmc2") as older,
    ):
        for event in events:
            older.write(event)
    partons = gzip.decompress(batch(run, "ttbar_met", "partons").read_bytes())
    (folder / "partons.lhe").write_bytes(partons)
    card = "Main:numberOfEvents = 5\nBeams:frameType = 4\nBeams:LHEF = partons.lhe\n"
    (folder / "pythia.cmnd").write_text(card)
    environments = Path(os.getenv("SNAKEMAKE_CONDA_PREFIX", ROOT / ".conda" / "envs"))
    prefix = next(environments.glob("*/bin/root2lhco")).parents[1]
    card = prefix / "cards" / "delphes_card_CMS.tcl"
    # With the card as it is, since root2lhco needs the tracks and towers that the chain drops.
    for program, *arguments in (
        ("DelphesHepMC3", card, "delphes.root", hepmc.name),
        ("root2lhco", "delphes.root", "delphes.lhco"),
        ("DelphesLHEF", card, "of_lhe.root", "partons.lhe"),
        ("DelphesPythia8", card, "pythia.cmnd", "of_pythia.root"),
    ):
        variables = {"PYTHIA8DATA": str(prefix / "share/Pythia8/xmldoc")}
        variables["PATH"] = os.pathsep.join([str(prefix / "bin"), os.environ["PATH"]])
        command = [program, *arguments]
        subprocess.run(command, cwd=folder, env=os.environ | variables, check=True, timeout=300)
    return folder


def test_one_batch_has_one_cross_section_in_every_format(run, producers):
    expected = provenance(run, "ttbar_met")["cross_section_pb"]
    files = [producers / name for name in ("partons.lhe", "3.hepmc", "2.hepmc", "delphes.root")]
    for path in *files, batch(run, "ttbar_met", "detector"):
        (found,) = masses(path, luminosity=1).attrs["cross_sections"]
        assert found["cross_section_pb"] == pytest.approx(expected, rel=1e-5), path
    for name in "of_lhe.root", "of_pythia.root", "delphes.lhco":
        with pytest.raises(InputError, match="--cross-section"):
            masses(producers / name, luminosity=1)


def test_lhco_has_the_rows_of_its_delphes_file(producers):
    found, expected = (masses(producers / f"delphes.{kind}") for kind in ("lhco", "root"))
    assert len(expected) > 100
    whole = ["event", "flavor_positive", "flavor_negative"]
    pd.testing.assert_frame_equal(found[whole], expected[whole])
    # Its angles have three decimals, and its pT two.
    np.testing.assert_allclose(found[MASSES] ** 0.5, expected[MASSES] ** 0.5, rtol=0.004)


def test_hepmc_has_the_leptons_that_the_shower_program_found(run, producers):
    third, second = (masses(producers / f"{version}.hepmc") for version in (3, 2))
    pd.testing.assert_frame_equal(third, second)
    own, expected = (
        rows.groupby("event")["m2_ll"].first()
        for rows in (third, masses(batch(run, "ttbar_met", "shower")))
    )
    assert np.isclose(own.reindex(expected.index), expected, rtol=0.01).mean() > 0.85


def test_a_requirement_selects_what_other_readers_give(producers):
    def passes(leptons, jets, missing):
        """leptons: (charge, four-vector)."""
        if sorted(charge for charge, _ in leptons) != [-1, 1]:
            return False
        first, second = (four for _, four in leptons)
        apart = [
            jet
            for jet in jets
            if jet is None or min(delta_r(jet, np.array([first, second]))) >= 0.4
        ]
        is_massive = mass_squared(first + second) > 20**2
        return len(apart) >= 2 and is_massive and mt2_by_search(first, second, missing) > 40

    expected = {
        "partons.lhe": other_readers.of_lhe(producers / "partons.lhe"),
        "3.hepmc": other_readers.of_hepmc(producers / "3.hepmc"),
        "delphes.root": other_readers.of_delphes(producers / "delphes.root"),
        "delphes.lhco": other_readers.of_lhco(producers / "delphes.lhco"),
    }
    for name, events in expected.items():
        chosen = {number for number, event in enumerate(events) if passes(*event)}
        found = masses(producers / name, require="m_ll > 20 && mt2 > 40 && n_jets >= 2")
        assert len(chosen) > 5 and set(found["event"]) == chosen, name

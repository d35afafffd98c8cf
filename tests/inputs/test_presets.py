"""The leptons of NanoAOD and PHYSLITE are identified unless the user says otherwise."""

import logging

import awkward as ak
import numpy as np
import pytest

from support.experiments import dileptons, write_trees
from support.formats import PHYSLITE, branches, lhe_text
from voroedge import InputError, masses
from voroedge.analysis.skimming import skim
from voroedge.inputs.events.skims import Skim

pytestmark = pytest.mark.filterwarnings("ignore:.*has no electron branches")
COUNT = 40


def for_each_muon(good, bad):
    """The first ten events have a muon that fails."""
    return ak.Array([[good, bad]] * 10 + [[good, good]] * (COUNT - 10))


@pytest.fixture
def write(tmp_path, rng):
    def written(prefixes=("Electron_", "Muon_", "Jet_"), scale=1, **more):
        own = branches(dileptons(COUNT, rng, [13]), prefixes, scale=scale)
        own = {name: one for name, one in own.items() if not name.startswith(prefixes[0])}
        return write_trees(tmp_path / "events.root", Events=own | more)

    return written


NANOAOD = {f"Muon_{name}": for_each_muon(0.01, 0.01) for name in ("pfRelIso04_all", "dxy", "dz")}


def test_it_is_the_default_beside_any_cut_and_none_turns_it_off(write):
    file = write(Muon_mediumId=for_each_muon(True, False), HLT=np.ones(COUNT, bool), **NANOAOD)
    for options in {}, {"cuts": "HLT"}, {"preset": "nanoaod"}:
        assert len(masses(file, **options)) == COUNT - 10
    assert len(masses(file, preset="none")) == COUNT


def test_the_open_data_of_2012_get_their_own_identification(write):
    file = write(Muon_tightId=for_each_muon(True, False), **NANOAOD)
    assert len(masses(file)) == len(masses(file, preset="nanoaod")) == COUNT - 10


def test_a_flag_that_was_never_filled_is_left_out_and_named(write):
    own = NANOAOD | {"Muon_pfRelIso04_all": for_each_muon(0.01, 0.5)}
    file = write(Muon_mediumId=for_each_muon(False, False), **own)
    with pytest.warns(UserWarning, match="goes without Muon_mediumId, since"):
        assert len(masses(file)) == COUNT - 10
    with pytest.warns(UserWarning, match="goes without"):
        skim(file, {}, f"{file}.npz")
    assert "goes without Muon_mediumId" in Skim(f"{file}.npz").warnings[-1]


def test_physlite_of_release_21_gets_the_cuts_that_it_allows(write):
    prefixes = [one.replace(":", ".") for one in PHYSLITE]
    own = {"quality": for_each_muon(0, 0), "ptvarcone30_TightTTVA_pt1000": for_each_muon(0, 9e4)}
    file = write(prefixes, 1000, **{prefixes[1] + name: one for name, one in own.items()})
    with pytest.warns(UserWarning, match=r"goes without AnalysisMuonsAuxDyn\.topoetcone20"):
        assert len(masses(file)) == COUNT - 10


def test_no_preset_is_applied_or_advised_without_its_branches(write, caplog, tmp_path, rng):
    file = write()
    with caplog.at_level(logging.INFO, "voroedge"):
        assert len(masses(file)) == COUNT
    assert "preset" not in caplog.text
    with pytest.raises(InputError, match="has none of the leptons' branches for --preset nanoaod"):
        masses(file, preset="nanoaod")
    (tmp_path / "e.lhe").write_text(lhe_text(dileptons(COUNT, rng)))
    assert len(masses(tmp_path / "e.lhe", preset="none")) == COUNT

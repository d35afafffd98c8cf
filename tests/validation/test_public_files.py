"""Other projects' event files, against the counts and sums of an independent reader."""

import awkward as ak
import pandas as pd
import pytest
import uproot

from voroedge import InputError, masses

pytestmark = pytest.mark.filterwarnings("ignore:.*weights", "ignore:.*mere candidates")
MASSES = ["m2_jl_low", "m2_jl_high", "m2_ll"]


def test_counts_and_sums(public_events):
    for name, row in pd.read_csv(public_events / "expected.csv", index_col="file").iterrows():
        table = masses(public_events / name)
        counts = [table.attrs["cut_flow"]["events read"], table["event"].nunique(), len(table)]
        assert counts == row[["events", "selected_events", "rows"]].tolist(), name
        sums = row[[f"sum_{column}" for column in MASSES]].tolist()
        assert table[MASSES].sum().tolist() == pytest.approx(sums, rel=1e-3, abs=0.01), name


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("delphes_issue513.root", "no lepton branches"),
        ("dimuon2012_rntuple.root", "no jet branches"),
        ("momemta_ttbar_dilep_20.root", "lep1_p4/fCoordinates/fCoordinates.fPt.*branch map"),
    ],
)
def test_files_that_lack_something_say_what(public_events, name, message):
    with pytest.raises(InputError, match=message):
        masses(public_events / name)


def test_a_branch_map_with_full_paths(public_events):
    def entry(name):
        leaves = {"pt": "fPt", "eta": "fEta", "phi": "fPhi", "mass": "fM"}
        return {key: f"{name}_p4/fCoordinates/fCoordinates.{leaf}" for key, leaf in leaves.items()}

    leptons = [entry("lep1") | {"pid": "leadLepPID"}, entry("lep2") | {"pid": "subleadLepPID"}]
    branches = {"leptons": leptons, "jets": [entry("bjet1"), entry("bjet2")], "weight": "GenWeight"}
    table = masses(public_events / "momemta_ttbar_dilep_20.root", branches=branches)
    assert (table["event"].nunique(), len(table)) == (20, 40)


def test_the_preset_leaves_mostly_prompt_leptons(public_events):
    path = public_events / "nanoaod_v5_ttbar_1000.root"
    tree, selected = uproot.open(path)["Events"], masses(path, preset="nanoaod")["event"].unique()
    # 1 is a prompt lepton, and 15 one from a prompt tau.
    origins = [tree[f"{kind}_genPartFlav"].array() for kind in ("Electron", "Muon")]
    prompt = sum(ak.sum((one == 1) | (one == 15), axis=1) for one in origins)
    assert len(selected) >= 10 and ak.mean(prompt[selected] >= 2) >= 0.8

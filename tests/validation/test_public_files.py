"""Other projects' event files, against the counts and sums of an independent reader."""

import json
import re
from pathlib import Path

import awkward as ak
import numpy as np
import pandas as pd
import pytest
import uproot

from support import toys
from voroedge import InputError, masses, significance
from voroedge.commands.cli import main
from voroedge.inputs.points.load import load_points

pytestmark = pytest.mark.filterwarnings("ignore:.*weights")
MASSES = ["m2_jl_low", "m2_jl_high", "m2_ll"]
SHARED = Path(__file__).resolve().parents[3] / "shared"
# With the cause. Of the files that may be read or refused, we read all the others.
REFUSED = {
    "masses nan_lepton.root": "event 8: a momentum is NaN",
    "masses gev_with_lep_E.root": "looks like GeV",
    "masses lep_type_0_1.root": "not the PDG codes",
    "masses no_init.lhe": "no <init> block",
    "masses one_line.lhe.gz": "the event is on one line",
    "masses nano.root --branches map_with_aliases.yaml": "aliases written out it is over the limit",
}


def test_counts_and_sums(public_events):
    for name, row in pd.read_csv(public_events / "expected.csv", index_col="file").iterrows():
        table = masses(public_events / name, preset="none")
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
    tree, selected = uproot.open(path)["Events"], masses(path)["event"].unique()
    # 1 is a prompt lepton, and 15 one from a prompt tau.
    origins = [tree[f"{kind}_genPartFlav"].array() for kind in ("Electron", "Muon")]
    prompt = sum(ak.sum((one == 1) | (one == 15), axis=1) for one in origins)
    assert len(selected) >= 10 and ak.mean(prompt[selected] >= 2) >= 0.8


def expectations(folder, verb=""):
    table = SHARED / folder / "expected.csv"
    rows = pd.read_csv(table).to_dict("records") if table.exists() else []
    rows = [row for row in rows if row["command"].startswith(verb)]
    return [pytest.param(SHARED / folder, row, id=f"{folder}/{row['file']}") for row in rows]


@pytest.mark.parametrize(
    ("folder", "row"),
    expectations("generators") + expectations("reports") + expectations("samples", "masses"),
)
def test_files_as_generators_and_users_write_them(folder, row, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    verb, *flags = row["command"].split()
    command = [verb, row["file"], *flags]
    status = main([*command, "-o", str(tmp_path / "out.csv")])
    if cause := REFUSED.get(" ".join(command)):
        assert "refusal" in row["outcome"] and status == 1
        (error,) = capsys.readouterr().err.split("voroedge: error: ")[1:]
        assert cause in error
        return
    assert row["outcome"] != "refusal" and status == 0
    table = pd.read_csv(tmp_path / "out.csv")
    assert pd.isna(row["rows"]) or len(table) == row["rows"]
    columns = [*(MASSES if verb == "masses" else ["low", "high", "ll"]), "weight"]
    for column, key in zip(columns, ["sum_1", "sum_2", "sum_3", "sum_weight"], strict=True):
        assert pd.isna(row[key]) or table[column].sum() == pytest.approx(row[key], rel=1e-3)


@pytest.mark.parametrize(("folder", "row"), expectations("regions", "significance"))
def test_the_significance_behind_triggers_skims_and_tight_cuts(folder, row, capsys):
    verb, *flags = row["command"].split()
    assert main([verb, str(folder / row["file"]), *flags, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    if row["file"] == "z_peak.root":  # It alone has no control sample.
        assert found["z"] is None and "their dilepton mass has a Z peak" in found["message"]
    elif row["outcome"] == "no signal":
        assert abs(found["z"]) < 3 and found["background"] == "flavor"
    else:
        assert found["z"] >= {"signal": 5, "evidence": 3}[row["outcome"]]


@pytest.mark.parametrize(("folder", "row"), expectations("regions", "fit"))
def test_the_fit_claims_nothing_in_resonances_and_skims(folder, row, capsys):
    assert row["outcome"] == "no signal" and main(["fit", str(folder / row["file"]), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["intervals"] is None and found["z"] < 3


@pytest.mark.parametrize(("folder", "row"), expectations("samples", "fit"))
def test_the_signal_fraction_counts_each_event_once(folder, row, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert main(["fit", row["file"], *row["command"].split()[1:], "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["signal_fraction"] == pytest.approx(row["value"], rel=0.1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("folder", "row"), expectations("samples", "limit"))
def test_few_events_and_negative_weights_give_a_right_limit(folder, row, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert main(["limit", row["file"], *row["command"].split()[1:], "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    if row["outcome"] == "simulated":
        assert sum(found["bins"]["background"]["simulated"]) == pytest.approx(row["value"], rel=0.1)
    else:
        assert found["expected"] == sorted(found["expected"])
        assert min(found["observed"], *found["expected"]) > 0.99 * row["value"]
    assert row["outcome"] != "limit" or found["observed"] < 1.1 * row["value"]


def test_a_signal_on_the_z_is_found_once_the_dibosons_are_given(collider_files):
    dibosons = masses(collider_files / "dibosons.root")["event"].nunique()
    events = [load_points(collider_files / f"{name}.root").dileptons for name in ("on_z", "ttbar")]
    halves = load_points(collider_files / "dibosons.root").dileptons
    seen, simulated = (halves.take(np.arange(dibosons) % 2 == half) for half in (0, 1))
    data = toys.records(toys.joined(*events, seen))
    with pytest.warns(UserWarning, match="cannot judge without a simulation"):
        hidden = significance(data, experiments=99)
    assert hidden.z is None and "--simulated" in hidden.undecided
    with pytest.warns(UserWarning, match="looks like Drell-Yan"):
        assert significance(data, simulated=toys.records(simulated), experiments=99).z > 5


@pytest.mark.parametrize("name", ["events/mg_Z_fxfx.lhe.gz", "collider/z_jets.lhe.gz"])
def test_a_merged_sample_has_no_rate_until_it_is_given(public_events, name):
    with pytest.raises(InputError, match=r"merged sample \(ickkw = [13]\).*--cross-section"):
        masses(SHARED / name, luminosity=1, max_events=50)
    rows = masses(SHARED / name, luminosity=1, cross_section=900, max_events=50)
    assert rows.attrs["cross_sections"][0]["cross_section_pb"] == 900


def test_sherpas_own_file_gives_its_weights_over_its_trials(public_events):
    text = (path := public_events / "sherpa_eejjj.lhe").read_text()
    trials, weights = np.array(re.findall(r"trials='(\S+)'.*\s+\d+\s+\d+\s+(\S+)", text), float).T
    (rate,) = masses(path, luminosity=1).attrs["cross_sections"]
    assert rate["cross_section_pb"] == pytest.approx(weights.sum() / trials.sum())


def test_a_skim_of_nanoaod_has_the_rate_of_its_sample(public_events):
    file = uproot.open(path := public_events / "nano_dy.root")
    rows = masses(path, luminosity=1, cross_section=6000)
    shares = file["Events/genWeight"].array()[rows["event"]] / file["Runs/genEventSumw_"].array()[0]
    assert list(rows["weight"]) == pytest.approx((6e6 * shares).tolist()) and len(rows)

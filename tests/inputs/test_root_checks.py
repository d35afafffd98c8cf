"""Trees whose names mislead, and the branch maps that people write."""

import json
import logging

import awkward as ak
import numpy as np
import pytest
import yaml

from support import formats
from support.formats import atlas_branches, branches, expected_rows, random_events, write_root
from voroedge import Cascade, InputError, masses
from voroedge.kinematics.fourvectors import decay

DELPHES = ("Electron.", "Muon.", "Jet.")
MAP = {
    "leptons": [
        {"pid": pid, **{key: f"{name}_{key}" for key in ("pt", "eta", "phi", "charge")}}
        for name, pid in (("Electron", 11), ("Muon", 13))
    ],
    "jets": [{"mass": "Jet_m", **{key: f"Jet_{key}" for key in ("pt", "eta", "phi")}}],
}


@pytest.fixture
def events(rng):
    return random_events(80, rng)


@pytest.fixture
def read(tmp_path):
    return lambda columns, name="t", **options: masses(
        write_root(tmp_path / "a.root", columns, name), **options
    )


def assert_rows(found, expected):
    np.testing.assert_allclose(found.iloc[:, :4], expected, rtol=1e-5, atol=0.02)


def test_units_are_checked_both_ways(events, read):
    with pytest.raises(InputError, match=r"from lep_pt .* looks like GeV; say with --units"):
        read(atlas_branches(events, scale=1))
    assert_rows(read(atlas_branches(events, scale=1), units="GeV"), expected_rows(events))
    with pytest.raises(InputError, match="looks like MeV"):
        read(branches(events, scale=1000))
    with pytest.warns(UserWarning, match="looks like GeV; check the units"):
        read(branches(events), units="MeV")


@pytest.mark.parametrize(
    ("branch", "cause"), [("Muon_pt", "from Muon_pt"), ("Jet_m", "other units")]
)
def test_one_branch_in_other_units_is_refused(branch, cause, events, read):
    columns = branches(events)
    with pytest.raises(InputError, match=cause):
        read(columns | {branch: 1e4 * columns[branch]})


@pytest.mark.parametrize(
    ("branch", "cause"), [("lep_type", "not the PDG codes"), ("lep_charge", "is no charge")]
)
def test_a_flag_is_taken_for_no_code_and_no_charge(branch, cause, events, read):
    columns = atlas_branches(events)
    flag = ak.values_astype((columns[branch] == 13) | (columns[branch] == 1), int)
    with pytest.raises(InputError, match=cause):
        read(columns | {branch: flag})


def test_the_one_variant_of_a_list_is_taken_and_several_are_refused(events, read):
    tight = branches(events, ("Electron.", "MuonTight.", "JetPUPPI."))
    with pytest.warns(UserWarning, match="are taken from (MuonTight|JetPUPPI)"):
        assert_rows(read(tight), expected_rows(events))
    with pytest.raises(InputError, match="several sets of muons: MuonLoose, MuonTight"):
        read(tight | branches(events, ("Electron.", "MuonLoose.", "JetPUPPI.")))


def test_what_is_not_read_is_named(events, read, caplog):
    columns = branches(events) | {"w_total": np.full(80, 2.0)}
    with pytest.warns(UserWarning, match="no weight is read, but it has w_total"):
        read(columns)
    assert set(read(columns, branches={"weight": "w_total"})["weight"]) == {2}
    caplog.set_level(logging.INFO)
    columns |= {"weight_mc": np.full(80, 3.0), "FatJet_pt": columns["Jet_pt"]}
    assert set(read(columns)["weight"]) == {3}
    assert "and not w_total" in caplog.text and "not read: FatJet_pt" in caplog.text


def test_b_tags_in_another_bit(events, read):
    columns, expected = branches(events, DELPHES, "BTag"), expected_rows(events, b_jets=True)
    columns["Jet.BTag"] = 2 * columns["Jet.BTag"]
    assert_rows(read(columns, "LHCO", b_jets=True), expected)
    with pytest.warns(UserWarning, match="has bit 1 of Jet.BTag; no jet has bit 0"):
        assert_rows(read(columns, b_jets=True), expected)
    assert_rows(read(columns, cuts=["Jet.BTag & 2"]), expected)


@pytest.mark.parametrize("first", [0, 1])
def test_mothers_may_count_from_0_or_from_1(first, read, rng):
    quark, near, far, invisible = np.moveaxis(decay(Cascade(350, 300, 250, 200), 20, rng), 1, 0)
    chain = [quark + near + far + invisible, near + far + invisible, far + invisible]
    four = np.stack([*chain, quark, near, far, invisible], axis=1)
    columns = {f"Particle.{key}": four[..., k] for k, key in enumerate(["Px", "Py", "Pz", "E"])}
    codes = {
        "PID": [1000002, 1000023, 2000011, 2, -11, 11, 1000022],
        "Status": [2, 2, 2, 1, 1, 1, 1],
        "Mother1": np.array([-1, 0, 1, 0, 1, 2, 2]) + first,
    }
    columns |= {f"Particle.{key}": np.tile(values, (20, 1)) for key, values in codes.items()}
    rows = read({key: ak.from_regular(values) for key, values in columns.items()})
    np.testing.assert_allclose(rows["m2_jl_near"], formats.mass_squared(quark + near), atol=0.1)


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(MAP, indent="\t").encode(),
        json.dumps(MAP | {"version": "1", "Units": "gev"}).encode("utf-16"),
        yaml.safe_dump(MAP).replace("pt:", "PT:").replace("\n", "\r\n").encode("utf-8-sig"),
    ],
)
def test_maps_as_people_save_them(content, events, read, tmp_path):
    (tmp_path / "map").write_bytes(content)
    assert_rows(read(branches(events), branches=tmp_path / "map"), expected_rows(events))


ALIASES = "a0: &a0 [x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(12))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ALIASES, "line 6: with its aliases written out it is over the limit"),
        ("jets: &a [*a]", "over the limit"),
        ("jets: " + "[" * 100_000, "deeper than the limit of 20"),
        ("#" * 2**21, "over the limit of 1 MB"),
        ("jets: []\njets: []", "line 2: the key jets is given twice"),
        ("jets:\n\t- pt: a", "line 2: YAML cannot be indented with tabs"),
        ("version: 2", "version 2, but this voroedge reads 1"),
    ],
    ids=range(7),
)
def test_maps_that_are_refused(text, cause, events, read, tmp_path):
    (tmp_path / "map").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(branches(events), branches=tmp_path / "map")


def test_a_refusal_is_short_however_long_the_names(read):
    with pytest.raises(InputError, match="Give a branch map") as caught:
        read({f"{'x' * 200}{k}_pt": np.ones(3) for k in range(30)})
    assert len(str(caught.value)) < 800

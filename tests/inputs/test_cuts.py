"""Cuts on branches, presets, the missing momentum and the Z veto."""

import logging

import awkward as ak
import numpy as np
import pytest

from support.formats import branches, expected_rows, lhe_text, momentum, random_events, write_root
from voroedge import InputError, masses
from voroedge.inputs.expressions import Cut

VALUES = {
    "a": ak.Array([1, 2, 3]),
    "b.c": ak.Array([[1.0, -5], [], [4.0]]),
    "odd/one": ak.Array([0, 0, 1]),
}


@pytest.mark.parametrize(
    ("text", "passes"),
    [
        ("a > 1 && !(a == 3)", [False, True, False]),
        ("a < 2 or `odd/one`", [True, False, True]),
        ("1 < a**2 / 2 <= 2", [False, True, False]),
        ("(a & 2) != 0 && a % 2 == 1", [False, False, True]),
        ("TMath::Abs(b.c) > 2 * a", [[False, True], [], [False]]),
        ("b.c[1] < 0 || a == 2", [True, True, False]),
        ("sum(b.c > 0) == 1 && max(-b.c) < 0", [False, False, True]),
    ],
)
def test_expressions(text, passes):
    assert Cut.of(text).passes(VALUES.__getitem__).tolist() == passes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("open('x')", "is not allowed"),
        ("a.b() > 1", "is not allowed"),
        ("[a for a in b]", "is not allowed"),
        ("a > 1 & b < 2", "join comparisons with &&"),
        ("a = 1", "invalid syntax"),
        ("1 < 2", "names no branch"),
        ("-" * 500 + "a", "deeper than the limit"),
        ("a" * 3000, "within the limit of 2,000"),
    ],
    ids=range(8),
)
def test_what_is_no_cut(text, cause):
    with pytest.raises(InputError, match=cause):
        Cut.of(text)


@pytest.fixture
def events(rng):
    return random_events(200, rng)


def test_cuts_on_objects_and_on_events_show_in_the_cut_flow(events, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    columns = branches(events) | {"MET_pt": np.arange(200.0), "Trigger": np.arange(200) % 2 == 0}
    path = write_root(tmp_path / "a.root", columns)
    rows = masses(path, cuts=["Trigger", "Muon_eta > 0", "Jet_pt > 50"], met=100)
    left = [
        [
            one
            for one in event
            if (one[2] > 0 or abs(one[0]) != 13) and (one[1] > 50 or abs(one[0]) > 5)
        ]
        * (number % 2 == 0 and number >= 100)
        for number, event in enumerate(events)
    ]
    np.testing.assert_allclose(rows.iloc[:, :4], expected_rows(left), rtol=1e-5)
    assert list(rows.attrs["cut_flow"].items())[1:3] == [
        ("with Trigger", 100),
        ("missing pT >= 100 GeV", 50),
    ]
    assert f"Muon_eta > 0 keeps {ak.sum(columns['Muon_eta'] > 0)} of" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cuts": "muon_PT > 1"}, "no branch muon_PT; likely branches: Muon_pt"),
        ({"cuts": "Muon_pt > Jet_pt"}, "its lists differ in length"),
        ({"cuts": "Photon_pt > 1"}, r"use any\(\)"),
        ({"met": 10}, "has no missing momentum"),
        ({"preset": "physlite"}, "has none of the leptons' branches for --preset physlite"),
    ],
)
def test_cuts_that_do_not_fit_the_tree(options, cause, events, tmp_path):
    columns = branches(events) | {"Photon_pt": ak.Array([[1.0] * 5] * 200)}
    with pytest.raises(InputError, match=cause):
        masses(write_root(tmp_path / "a.root", columns), **options)


def test_the_preset_drops_the_bad_candidates(events, tmp_path):
    columns = branches(events)
    zero, is_forward = 0 * columns["Muon_pt"], columns["Electron_eta"] > 0
    columns |= {"Muon_mediumId": zero == 0, "Muon_dxy": zero, "Muon_dz": zero}
    columns |= {
        "Muon_pfRelIso04_all": 1.0 * (columns["Muon_eta"] < 0),
        "Electron_cutBased": 4 * is_forward,
    }
    path = write_root(tmp_path / "a.root", columns)
    assert len(masses(path, preset="none")) == len(expected_rows(events))
    left = [[one for one in event if one[2] > 0 or abs(one[0]) < 6] for event in events]
    np.testing.assert_allclose(masses(path).iloc[:, :4], expected_rows(left), rtol=1e-5)


def test_the_missing_momentum_of_partons_and_the_z_veto(events, tmp_path):
    path = tmp_path / "a.lhe"
    path.write_text(lhe_text(events))
    every, same = masses(path), masses(path, flavor="same")
    missing = np.array([np.hypot(*sum(map(momentum, e), np.zeros(4))[:2]) for e in events])
    assert set(masses(path, met=150)["event"]) == set(every["event"]) & set(
        np.flatnonzero(missing >= 150)
    )
    vetoed = set(same["event"][np.abs(np.sqrt(same["m2_ll"]) - 91.19) < 40])
    assert vetoed and set(masses(path, z_veto=40)["event"]) == set(every["event"]) - vetoed
    with pytest.raises(InputError, match="have no branches for --cut"):
        masses(path, cuts=["a > 1"])

"""The path from files to points, and what it keeps of each row's event."""

import numpy as np
import pandas as pd
import pytest

from support import lhe
from support.study import ROOT
from voroedge import Cascade, masses
from voroedge.inputs.events import root_entries
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.inputs.selection.columns import FOLDED_COLUMNS
from voroedge.inputs.selection.cuts import select
from voroedge.kinematics.cascade import fold
from voroedge.kinematics.fourvectors import pair_masses, transverse_momentum

LEPTONS = [lhe.massless(11, 10, 0, 0), lhe.massless(-13, 0, 20, 0)]
JET = lhe.massless(5, -30, 0, 0)
TTBAR = ROOT / "workflow" / "voroedge" / "data" / "ttbar.root"


def test_selection_takes_two_opposite_leptons_and_the_two_hardest_jets(tmp_path):
    jets = [lhe.massless(21, 1, 0, 500), JET, lhe.massless(-1, 0, -40, 0)]
    events = [
        lhe.event([*LEPTONS, lhe.massless(6, 5, 5, 5)]),
        lhe.event([LEPTONS[0], lhe.massless(13, 0, 20, 0), JET]),
        lhe.event([*LEPTONS, lhe.massless(13, 1, 2, 3), JET]),
        lhe.event([*LEPTONS, lhe.massless(15, 1, 2, 3), *jets], weight=2.5),
    ]
    (selection,) = select(read_events([lhe.write(tmp_path / "a.lhe", events)]))
    rows = selection.rows
    expected = [[3, 800, 3200, 400, 2.5], [3, 1200, 1200, 400, 2.5]]
    np.testing.assert_allclose(rows[["event", *FOLDED_COLUMNS, "weight"]], expected)
    assert selection.cut_flow.events_read == 4
    assert transverse_momentum(selection.jets.momentum).tolist() == [40, 30, 1]
    assert selection.leptons.flavor.tolist() == [13, 11]
    assert {*selection.jets.event, *selection.leptons.event} == {3}


@pytest.mark.filterwarnings("ignore:.*states no cross section")
def test_each_rows_leptons_and_jet_give_its_point(tmp_path, rng, monkeypatch):
    monkeypatch.setattr(root_entries, "CHUNK_EVENTS", 70)
    lhe.write_cascades(tmp_path / "cascades.lhe", Cascade(350, 300, 250, 200), 60, rng)
    lhe.write(tmp_path / "none.lhe", [])
    lhe.write_dileptons(tmp_path / "dileptons.lhe", 50, rng)
    files = [*sorted(tmp_path.iterdir()), TTBAR]
    rates = {TTBAR: 1}
    points = load_points(files, InputOptions(jet_pt=30, max_events=400, cross_section=rates))

    own = np.searchsorted(points.leptons.event, points.event)[:, None] + [0, 1]
    rank = np.arange(len(points.event)) - np.searchsorted(points.event, points.event)
    # A cascade's row is that of its quark; other events give one to each of their hardest jets.
    in_cascade = points.event[points.frame["m2_jl_near"].notna()]
    jets = points.jets.take(~np.isin(points.jets.event, in_cascade) | (points.jets.flavor != 21))
    jet = np.searchsorted(jets.event, points.event) + rank
    visible = np.hstack([jets.momentum[jet, None], points.leptons.momentum[own]])
    np.testing.assert_allclose(fold(pair_masses(visible)), points.values, atol=1e-6)
    assert (points.leptons.charge[own] == [1, -1]).all()
    assert np.array_equal(jets.event[jet], points.event)
    assert set(points.jets.event) == set(points.leptons.event) == set(points.event)
    assert transverse_momentum(points.jets.momentum).min() >= 30
    pairs = points.frame.groupby(["file", "event"], sort=False).ngroup()
    assert np.array_equal(pairs, np.unique(points.event, return_inverse=True)[1])
    assert points.frame["file"].nunique() == 3


def test_the_flavours_are_those_that_the_selection_cuts_on():
    points = load_points(TTBAR, InputOptions(max_events=500))
    same = load_points(TTBAR, InputOptions(max_events=500, flavor="same"))
    is_same = points.flavors[:, 0] == points.flavors[:, 1]
    assert set(points.flavors.ravel()) == {11, 13}
    assert np.array_equal(points.values[is_same], same.values)


def test_tables_among_event_files_keep_their_events_and_weights_and_have_no_leptons(tmp_path, rng):
    events, table = lhe.write_dileptons(tmp_path / "a.lhe", 5, rng), tmp_path / "b.csv"
    masses(events).assign(weight=2.5).to_csv(table, index=False)
    points = load_points([table, events])
    assert points.event.tolist() == np.repeat(range(10), 2).tolist()
    assert points.weights.tolist() == [2.5] * 10 + [1] * 10
    assert points.flavors.tolist() == [[13, 11]] * 20
    assert (~np.isin(points.event, points.jets.event)).tolist() == [True] * 10 + [False] * 10


def test_bare_rows_are_events_of_their_own_and_stay_when_outside_the_box():
    points = load_points(pd.DataFrame({"a": [0, 1, 5], "b": [1, 0, 1]}), box=([0, 0], [2, 2]))
    assert points.event.tolist() == [0, 1, 2]
    assert points.inside.tolist() == [True, True, False]
    assert len(points.leptons.event) == len(points.jets.event) == 0


@pytest.mark.parametrize(
    ("meaning", "expected"),
    [("masses", [[3, 2, 1], [4, 5, 9]]), ("folded_masses", [[1, 2, 2], [4, 5, 5]])],
)
def test_ordered_masses_are_folded_only_on_request(meaning, expected):
    frame = pd.DataFrame({"m2_ll": [2, 5], "m2_jl_far": [1, 9], "m2_jl_near": [3, 4]})
    points = load_points(frame, meaning=meaning)
    assert points.values.tolist() == expected
    assert points.axes.is_folded == (meaning == "folded_masses")

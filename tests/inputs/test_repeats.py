"""An event that two files share counts once."""

import shutil

import awkward as ak
import numpy as np
import pandas as pd
import pytest

from support.experiments import dileptons, numbering, part, write_nanoaod, write_trees
from support.formats import branches, lhe_text, random_events
from voroedge import InputError, masses
from voroedge.analysis.datasets import store_part, stored_parts
from voroedge.analysis.skimming import skim
from voroedge.inputs.events import root_entries
from voroedge.inputs.events.skims import Skim

pytestmark = pytest.mark.filterwarnings("ignore:.*the rows have weights")
COUNT = 300
RATE = {"luminosity": 1, "cross_section": 2}


@pytest.fixture(autouse=True)
def in_small_chunks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(root_entries, "CHUNK_EVENTS", 70)


def once(files, repeats, **options):
    with pytest.warns(UserWarning, match=f": {repeats} of its .* events repeat earlier ones"):
        return masses(files, **options)


def assert_same_rows(ours, theirs):
    pd.testing.assert_frame_equal(ours[["m2_ll", "weight"]], theirs[["m2_ll", "weight"]])
    assert ours.attrs["cut_flow"] == theirs.attrs["cut_flow"]


@pytest.mark.parametrize("numbers", [{}, numbering(COUNT, run=316000)], ids=["bare", "numbered"])
def test_two_streams_give_the_rows_and_the_cut_flow_of_their_union(numbers, rng):
    columns = branches(dileptons(COUNT, rng)) | numbers
    first = write_trees("a.root", Events=part(columns, slice(200)))
    second = write_trees("b.root", Events=part(columns, np.r_[3:200:2, 200:COUNT]))
    whole = masses(write_trees("whole.root", Events=columns))
    assert_same_rows(once([first, second], 99), whole)
    for name in first, second:
        skim(name, {}, f"{name}.npz")
        store_part(name, f"{name}.part", {})
    assert_same_rows(once([Skim(f"{name}.npz") for name in (first, second)], 99), whole)
    with pytest.warns(UserWarning, match="99 of its"):
        tables = stored_parts([f"{name}.part" for name in (first, second)], {})
    assert [len(one.frame) for one in tables] == [200, 100]


def test_a_collision_is_known_by_its_numbers_alone_also_within_a_file(rng):
    first, again = (branches(dileptons(COUNT, rng)) | numbering(COUNT, 316000) for _ in range(2))
    other_run = branches(dileptons(COUNT, rng)) | numbering(COUNT, 316001)
    files = [
        write_trees(f"{n}.root", Events=one) for n, one in enumerate([first, again, other_run])
    ]
    assert len(once(files, COUNT)) == 2 * COUNT
    joined = {name: ak.concatenate([first[name][:50], first[name]]) for name in first}
    assert len(once(write_trees("joined.root", Events=joined), 50)) == COUNT


def test_simulations_that_share_only_their_numbers_are_kept(rng):
    files = [write_nanoaod(f"{n}.root", dileptons(COUNT, rng), np.ones(COUNT)) for n in range(2)]
    rows = masses(files, **RATE)
    assert len(rows) == 2 * COUNT and rows["weight"].sum() == pytest.approx(2000)


def test_numbers_that_tell_nothing_are_not_used(rng):
    for event in np.zeros(COUNT, int), np.float32(2e9) + np.arange(COUNT, dtype=np.float32):
        columns = branches(dileptons(COUNT, rng)) | numbering(COUNT, 316000) | {"event": event}
        assert len(masses(write_trees("a.root", Events=columns))) == COUNT


def test_a_copy_leaves_the_rate_as_it_is_though_some_events_are_empty(tmp_path, rng):
    events = random_events(COUNT, rng)
    assert [] in events
    (tmp_path / "a.lhe").write_text(lhe_text([one for one in events if one], 2.0))
    write_trees("a.root", Events=branches(events) | {"genWeight": rng.uniform(1, 2, COUNT)})
    for name, count in ("a.lhe", COUNT - events.count([])), ("a.root", COUNT):
        copy = shutil.copy(name, f"copy_of_{name}")
        assert_same_rows(once([name, copy], count, **RATE), masses(name, **RATE))


def test_two_skims_of_one_file_have_its_sum_once(rng):
    events, weights = dileptons(COUNT, rng), np.ones(COUNT)
    files = [
        write_nanoaod("a.root", events, weights, slice(20)),
        write_nanoaod("b.root", events, weights, slice(10, 30)),
    ]
    assert once(files, 10, **RATE)["weight"].sum() == pytest.approx(200)
    files[1] = write_nanoaod("b.root", events[:100], weights[:100], slice(10, 30))
    with pytest.raises(InputError, match="share events, but state different"):
        once(files, 10, **RATE)

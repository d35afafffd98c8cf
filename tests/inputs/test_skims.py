"""A skim gives what its file gives, under any selection."""

import numpy as np
import pandas as pd
import pytest

from support import formats
from voroedge import InputError, example
from voroedge.analysis.skimming import skim
from voroedge.inputs.events import root_entries
from voroedge.inputs.events.records import Run
from voroedge.inputs.events.skims import Skim
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.sources import tables_of
from voroedge.simulation.example import collections_of
from voroedge.simulation.trees import write_tree

TTBAR = example()[1]
REGIONS = [{}, {"met": 60, "lepton_pt": 25, "require": ["n_b_jets == 0", "mt2 > 20"]}]


def selection(source, **options):
    (table,) = tables_of([source], InputOptions(**options), [], keeps_failed=True)
    return table.selection


def skimmed(file, folder, **reading):
    skim(str(file), reading, str(folder / "skim.npz"))
    return Skim(folder / "skim.npz")


def assert_alike(ours, theirs):
    pd.testing.assert_frame_equal(ours.rows, theirs.rows, check_exact=True)
    assert ours.cut_flow.report() == theirs.cut_flow.report() and len(ours.rows) > 10
    assert ours.totals == theirs.totals
    assert ours.outside.keys() == theirs.outside.keys()
    for kind, events in ours.outside.items():
        np.testing.assert_array_equal(events.leptons, theirs.outside[kind].leptons)
    np.testing.assert_array_equal(ours.jets.momentum, theirs.jets.momentum)


@pytest.mark.parametrize("reading", [{}, {"cuts": ["MissingET.MET > 20", "Jet.PT > 30"]}])
def test_every_region_of_a_skim_is_that_of_its_file(reading, tmp_path, monkeypatch):
    monkeypatch.setattr(root_entries, "CHUNK_EVENTS", 7000)
    own = skimmed(TTBAR, tmp_path, **reading)
    for cuts in REGIONS:
        assert_alike(selection(own, **cuts), selection(TTBAR, **reading, **cuts))


def test_a_generators_record_keeps_its_cross_section_and_takes_a_k_factor(tmp_path, rng):
    (file := tmp_path / "e.lhe").write_text(formats.lhe_text(formats.random_events(300, rng), 2.0))
    own, options = skimmed(file, tmp_path), {"luminosity": 3}
    assert_alike(selection(own, **options), selection(file, **options))
    sums = [
        selection(one, **options).rows["weight"].sum()
        for one in (own, Skim(own.path, None, 1.5), Skim(own.path, Run(5, 0), 2))
    ]
    assert np.divide(sums, sums[0]) == pytest.approx([1, 1.5, 5])


def test_a_filtered_sample_keeps_its_rate_under_the_cross_section_before_the_filter(tmp_path):
    known = {"cross_section_pb": 2, "cross_section_error_pb": 0, "kept_share": 0.25}
    write_tree("Delphes", collections_of(TTBAR), known, tmp_path / "kept.root")
    path = skimmed(tmp_path / "kept.root", tmp_path).path
    skims = Skim(path), Skim(path, is_unfiltered=True), Skim(path, Run(16, 0), 3, None, True)
    found = [selection(one, luminosity=1) for one in skims]
    assert [one.totals.rate.cross_section for one in found] == [2, 8, 48]
    sums = [one.rows["weight"].sum() for one in found]
    assert np.divide(sums, sums[0]) == pytest.approx([1, 1, 6])


def test_what_a_file_lacks_is_refused_only_by_a_region_that_needs_it(tmp_path, rng):
    columns = formats.branches(formats.random_events(300, rng))
    kept = {k: one for k, one in columns.items() if "btag" not in k and "MET" not in k}
    formats.write_root(tmp_path / "bare.root", kept)
    own = skimmed(tmp_path / "bare.root", tmp_path)
    assert len(selection(own).rows)
    for cuts, cause in ({"met": 50}, "no missing momentum"), ({"b_jets": True}, "what a b jet is"):
        with pytest.raises(InputError, match=rf"bare\.root: .*{cause}"):
            selection(own, **cuts)


def test_a_damaged_skim_is_named(tmp_path):
    (tmp_path / "skim.npz").write_bytes(b"PK")
    with pytest.raises(InputError, match=r"skim\.npz: is a damaged skim"):
        selection(Skim(tmp_path / "skim.npz"))

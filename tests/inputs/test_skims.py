"""A skim gives what its file gives, under any selection; also where that file lies on a server."""

import gzip

import numpy as np
import pandas as pd
import pytest

from support import formats, lhe, servers
from voroedge import InputError, example
from voroedge.analysis.skimming import skim
from voroedge.inputs.events import root_entries
from voroedge.inputs.events.records import Run
from voroedge.inputs.events.skims import Skim
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.sources import tables_of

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
    assert bool(ours.failed) == bool(theirs.failed)
    if ours.failed:
        np.testing.assert_array_equal(ours.failed.leptons, theirs.failed.leptons)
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


@pytest.mark.parametrize("has_ranges", [True, False])
def test_files_on_a_web_server(has_ranges, tmp_path, rng):
    (tmp_path / "t.root").write_bytes(TTBAR.read_bytes())
    lhe.write_dileptons(tmp_path / "e.lhe", 50, rng)
    (tmp_path / "e.lhe.gz").write_bytes(gzip.compress((tmp_path / "e.lhe").read_bytes()))
    with servers.http(tmp_path, has_ranges) as address:
        for name in "t.root", "e.lhe.gz":
            own = skimmed(f"{address}/{name}", tmp_path)
            assert_alike(selection(own), selection(tmp_path / name))
        with pytest.raises(InputError, match=f"{address}/none.root: cannot be fetched: .*404"):
            skimmed(f"{address}/none.root", tmp_path)


def test_a_download_that_ends_early_is_no_file(tmp_path, rng):
    (tmp_path / "e.lhco").write_text(formats.lhco_text(formats.random_events(50, rng)))
    with (
        servers.http(tmp_path, False, failures=1) as address,
        pytest.raises(InputError, match="the connection ended after"),
    ):
        skimmed(f"{address}/e.lhco", tmp_path)
    assert not (tmp_path / "skim.npz").exists()

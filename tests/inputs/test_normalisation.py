"""A simulation has its producer's rate, whatever a skim has left of it."""

import awkward as ak
import numpy as np
import pytest

from support.experiments import (
    LAYOUTS,
    atlas_2020,
    atlas_2025,
    dileptons,
    part,
    runs,
    write_nanoaod,
    write_sample,
    write_trees,
)
from support.formats import branches, lhco_text
from voroedge import InputError, masses

pytestmark = pytest.mark.filterwarnings("ignore:.*the rows have weights")
COUNT = 200


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sample(rng):
    weights = 70 * rng.uniform(0.8, 1.2, COUNT) * rng.choice([1, -1], COUNT, p=[0.9, 0.1])
    return dileptons(COUNT, rng), weights


def expected(files, **options):
    """Events in 1/fb."""
    return masses(files, luminosity=1, **options)["weight"].sum()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_skim_of_a_tenth_gives_the_yield_of_the_whole(layout, sample):
    events, weights = sample
    pt = np.array([one[2][1] for one in events])
    least = np.quantile(pt, 0.9)
    options = {"jet_pt": least} | ({"cross_section": 2} if layout == "nanoaod" else {})
    whole = write_sample("whole.root", layout, events, weights, 2)
    skim = write_sample("skim.root", layout, events, weights, 2, pt >= least)
    right = 2000 * weights[pt >= least].sum() / weights.sum()
    assert [expected(one, **options) for one in (whole, skim)] == pytest.approx([right] * 2)


def test_the_files_of_a_nanoaod_sample_add_their_sums_even_if_empty(sample, rng):
    events, weights = sample
    files = [
        write_nanoaod("a.root", events, weights, slice(20)),
        write_nanoaod("b.root", dileptons(COUNT, rng), 3 * weights, slice(0)),
        write_nanoaod("c.root", dileptons(COUNT, rng), weights, slice(20)),
    ]
    rows = masses(files, luminosity=1, cross_section=2)
    assert rows["weight"].sum() == pytest.approx(2000 * 2 * weights[:20].sum() / 5 / weights.sum())
    (first, _) = rows.attrs["cross_sections"]
    assert first["sum_of_weights"] == pytest.approx(5 * weights.sum())
    assert first["sum_origin"] == "Runs.genEventSumw"


def test_version_6_and_a_skim_without_weights_have_their_sums_too(sample):
    columns, weights = part(branches(sample[0]), slice(20)), np.full(COUNT, 3.0)
    write_trees("6.root", Events=columns | {"genWeight": weights[:20]}, Runs=runs(weights, "_"))
    write_trees("bare.root", Events=columns, Runs=runs(weights))
    for name in "6.root", "bare.root":
        assert expected(name, cross_section=2) == pytest.approx(200)
    write_trees("own.root", Events=columns | {"weight": weights[:20]}, Runs=runs(weights))
    with pytest.raises(InputError, match=r"holds 20 of the 200 .* no sum for its weight weight"):
        expected("own.root", cross_section=2)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_reading_a_part_of_a_skim_keeps_its_rate(layout, rng):
    events, weights = dileptons(COUNT, rng), np.full(COUNT, 5.0)
    files = [write_sample("a.root", layout, events, weights, 2, slice(40))]
    assert expected(files, cross_section=2, max_events=10) == pytest.approx(400)
    if layout != "nanoaod":
        files.append(write_sample("b.root", layout, events, weights, 2, slice(40, 100)))
        assert expected(files) == pytest.approx(1000)
        assert expected(files, cross_section=4) == pytest.approx(2000)
        assert expected(files, max_events=10) == pytest.approx(1000)


def test_a_sum_that_cannot_be_that_of_the_weights_is_refused(sample):
    events, weights = sample
    write_trees("a.root", Events=branches(events) | {"genWeight": weights}, Runs=runs(weights / 70))
    with pytest.raises(InputError, match=r"a\.root: its weights sum to .* but Runs\.genEventSumw"):
        expected("a.root", cross_section=2)


def test_atlas_datasets_have_their_own_rates_apart_and_joined(rng):
    top = part(atlas_2025(dileptons(COUNT, rng), np.full(COUNT, 700.0), 80), slice(10))
    bosons = part(atlas_2025(dileptons(COUNT, rng), np.ones(COUNT), 12), slice(50))
    files = [write_trees("top.root", mini=top), write_trees("bosons.root", mini=bosons)]
    both = {name: ak.concatenate([top[name], bosons[name]]) for name in top}
    right = [400] * 10 + [60] * 50
    for source in files, write_trees("both.root", mini=both), ak.Array(both):
        assert list(masses(source, luminosity=1)["weight"]) == pytest.approx(right)


def test_atlas_scale_factors_apply_once_and_that_of_the_tag_only_with_b_jets(sample):
    factors = {"scaleFactor_ELE": 0.5, "scaleFactor_BTAG": 0.9, "scaleFactor_PHOTON": 0.0}
    write_trees("mc.root", mini=atlas_2020(*sample, 2, **factors))
    assert expected("mc.root") == pytest.approx(1000)
    assert expected("mc.root", b_jets=True) == pytest.approx(900)
    assert expected("mc.root", weight="scaleFactor_ELE * scaleFactor_BTAG") == pytest.approx(900)
    assert expected("mc.root", weight="1 / scaleFactor_ELE") == pytest.approx(2000)
    for name in "mcWeight", "XSection":
        with pytest.raises(InputError, match=f"{name} is part of each event's weight already"):
            expected("mc.root", weight=f"0.9 * {name}")


@pytest.mark.parametrize("filler", [0.0, 1.0])
def test_recorded_atlas_data_have_weights_of_one_and_no_rate(filler, sample):
    names = "XSection", "SumWeights"
    own = dict.fromkeys(names, filler) | {"scaleFactor_ELE": 0.0}
    write_trees("data.root", mini=atlas_2020(sample[0], np.full(COUNT, filler), 0, **own))
    assert list(masses("data.root")["weight"]) == [1] * COUNT
    with pytest.raises(InputError, match="states no cross section"):
        expected("data.root")


def scan(name, rng, points, kept=slice(None), has_sums=False):
    """With equal shares of those points."""
    events, weights, own = dileptons(COUNT, rng), np.full(COUNT, 2.0), np.resize(points, COUNT)
    flags = {f"GenModel_T2_{one}": own == one for one in points}
    sums = runs(weights)
    for one in points if has_sums else ():
        sums |= runs(weights[own == one], f"_T2_{one}")
    columns = part(branches(events) | {"genWeight": weights} | flags, kept)
    return write_trees(name, Events=columns, Runs=sums)


def test_one_mass_point_of_a_scan_has_the_whole_cross_section(rng):
    point = {"cuts": "GenModel_T2_500", "cross_section": 2}
    files = [scan("a.root", rng, [500, 600]), scan("b.root", rng, [700, 800])]
    files.append(scan("c.root", rng, [500, 600, 700, 800]))
    rows = masses(files, luminosity=1, **point)
    assert list(rows["weight"]) == pytest.approx([2000 / 150] * 150)
    skims = [scan("a.root", rng, [500, 600], slice(20), True), scan("b.root", rng, [7], slice(9))]
    assert expected(skims, **point) == pytest.approx(200)


def test_a_scan_is_refused_where_the_points_rate_is_not_known(rng):
    whole, skim = scan("a.root", rng, [500, 600]), scan("b.root", rng, [500, 600], slice(20))
    for file, cuts, cause in [
        (whole, [], r"is a scan.*--cut GenModel_T2_500"),
        (whole, "!GenModel_T2_500", "is a scan"),
        (whole, "GenModel_T2_50", r"a\.root: has no mass point GenModel_T2_50$"),
        (skim, "GenModel_T2_500", "no sum for GenModel_T2_500"),
        (write_nanoaod("c.root", dileptons(9, rng), np.ones(9)), "GenModel_T2_5", "no branch"),
    ]:
        with pytest.raises(InputError, match=cause):
            expected(file, cuts=cuts, cross_section=2)


def test_unlike_simulations_without_a_cross_section_are_not_mixed(tmp_path, rng):
    def sample(name, codes=(11, 13), weight=1.0):
        return write_nanoaod(name, dileptons(COUNT, rng, codes), np.full(COUNT, weight))

    for name, code in ("e.lhco", 11), ("mu.lhco", 13):
        (tmp_path / name).write_text(lhco_text(dileptons(COUNT, rng, [code])))
    first = sample("a.root")
    assert len(masses([first, sample("b.root")])) == 2 * COUNT
    for files in [first, sample("c.root", [13])], [first, sample("d.root", weight=70.0)]:
        with pytest.raises(InputError, match=r"another simulated process.*--cross-section"):
            masses(files)
    with pytest.raises(InputError, match="another simulated process"):
        masses(["e.lhco", "mu.lhco"])
    streams = [write_trees(f"{c}.root", Events=branches(dileptons(50, rng, [c]))) for c in (11, 13)]
    assert len(masses(streams)) == 100

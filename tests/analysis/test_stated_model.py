"""Regions with roles, bins, systematics and stated numbers, on toy events."""

import json
import re
import shutil
import tarfile
from pathlib import Path

import awkward as ak
import jsonpatch
import numpy as np
import pyhf
import pytest
import yaml

from support.analyses import Run, analysis_of
from support.toys import cascades, ttbar, with_missing_pt, z_bosons
from voroedge import InputError
from voroedge.analysis.hepdata import write_submission
from voroedge.analysis.likelihoods import likelihood_files
from voroedge.analysis.stale import remove_others
from voroedge.analysis.tables import region_tables
from voroedge.analysis.verdict import verdict_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SLOW = "boundary", "masses", "reach"
BINS = {"m_ll": [12, 41, 61, 81]}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """At 1/fb the data are 6 pb of ttbar."""
    folder, rng = tmp_path_factory.mktemp("samples"), np.random.default_rng(5)
    samples = {"data": ttbar(6000, rng), "top": ttbar(12_000, rng), "other": ttbar(12_000, rng)}
    samples |= {
        "zz": z_bosons(800, rng, missing=200),
        "signal": cascades(2000, rng),
        "fakes": cascades(300, rng),
    }
    for name, events in samples.items():
        own = ak.with_field(with_missing_pt(events), rng.random(len(events)) < 0.5, "HLT")
        ak.to_parquet(ak.with_field(own, 1 + events.mass / 500, "tilt"), folder / f"{name}.parquet")
    return {name: str(folder / f"{name}.parquet") for name in samples}


@pytest.fixture
def run(files, tmp_path):
    def of(regions, **settings):
        usual = {"luminosity": 1, "data": {"files": files["data"]}, "regions": regions}
        usual["signals"] = {"s": {"files": files["signal"], "cross_section": 0.1}}
        return Run(tmp_path, usual | settings)

    return of


@pytest.fixture
def top(files):
    """Its cross section is too low by a factor of 1.5."""
    return {"files": files["top"], "cross_section": 4, "normalized_in": "CR"}


def test_a_region_of_different_flavour_is_not_searched_and_says_so(run, files):
    dibosons = {"zz": {"files": files["zz"], "cross_section": 0.005, "estimate": "simulation"}}
    regions = {
        "SR": {"met": 150, "flavor": "same", "bins": 1},
        "emu": {"met": 150, "flavor": "opposite"},
    }
    results = run(regions, backgrounds=dibosons).whole(*SLOW)
    verdict = " ".join(verdict_of(results))
    assert list(results.of("significance")) == list(results.of("limit", "s")) == ["SR"]
    assert results.largest_excess()[2] < 2.5 and results.totals["emu"]["z"] is None
    assert (
        "emu cannot be a signal region" in verdict
        and "only a part of the background in emu" in verdict
    )


def test_a_stated_ratio_gives_one_background_everywhere(run, tmp_path):
    own = run({"SR": {"met": 100}}, systematics={"flavor_ratio": [1.3, 0.02]})
    results = own.whole(*SLOW)
    (yields,), (limit,) = results.of("yields").values(), results.of("limit", "s").values()
    control = sum(limit["bins"]["control"])
    write_submission(results, tmp_path / "a", str(tmp_path / "h.tar.gz"))
    with tarfile.open(tmp_path / "h.tar.gz") as file:
        tables = {
            one.name: file.extractfile(one).read().decode() for one in file if "yaml" in one.name
        }
    columns = yaml.safe_load(tables["m_ll,_sr.yaml"])["dependent_variables"]
    totals = [
        results.of("significance")["SR"]["total"]["expected"],
        yields["total"]["expected"],
        *(np.sum(list(one["expected"].values())) for one in yields["histograms"].values()),
        np.sum(list(limit["bins"]["background"].values())),
        sum(one["value"] for one in columns[1]["values"]),
    ]
    assert totals == pytest.approx([1.3 * control] * 7, rel=1e-4) and control > 500
    assert not re.search(r"(?i)example|value: '?-'?\n", "".join(tables.values()))
    bands = yaml.safe_load(tables["limits.yaml"])["dependent_variables"][-2:]
    assert [len(one["values"][0]["errors"]) for one in bands] == [1, 1]


def test_a_samples_own_cuts_add_to_the_shared_ones(run, files):
    data = {"files": files["data"], "reading": {"cuts": "HLT"}}
    found = run({"SR": {}}, data=data, reading={"cuts": ["MET_pt > 100"]})("SR", "yields")
    assert [list(one["cut_flow"])[1:3] for one in found["samples"]] == [
        ["with MET_pt > 100", "with HLT"],
        ["with MET_pt > 100", "exactly two electrons or muons"],
    ]
    flow = found["samples"][1]["weighted_cut_flow"]
    assert flow["events read"] == pytest.approx(100)
    assert flow["at least one jet"] == pytest.approx(found["samples"][1]["same_flavor"]["events"])


def test_a_control_region_normalises_its_background_in_every_result(run, top):
    regions = {
        "CR": {"role": "control", "flavor": "opposite", "met": 150},
        "SR": {"met": 150, "bins": BINS},
    }
    regions["VR"] = {"role": "validation", "require": "met < 150"}
    results = run(regions, backgrounds={"top": top}, systematics={"jet_scale": 0}).whole(
        "boundary", "masses"
    )
    (factor,), totals = results.control_fit, results.totals
    assert factor["value"] == pytest.approx(1.5, abs=3 * factor["error"]) and factor["error"] < 0.1
    assert totals["CR"]["expected"] == pytest.approx(totals["CR"]["observed"], rel=1e-3)
    assert abs(totals["VR"]["z"]) < 3 and results.largest_excess()[2] < 3
    limit, reach = (results.of(one, "s")["SR"] for one in ("limit", "reach"))
    assert sum(limit["bins"]["samples"]["top"]) == pytest.approx(totals["SR"]["expected"])
    assert reach["limit_pb"][0] == pytest.approx(limit["expected_pb"][2], rel=0.03)
    assert [one["name"] for one in limit["workspace"]["channels"]] == ["SR", "CR"]
    assert "multiply top by 1." in " ".join(verdict_of(results))


def test_blind_closes_the_signal_regions_alone(run, top):
    regions = {
        "CR": {"role": "control", "flavor": "opposite", "met": 150},
        "SR": {"met": 150, "bins": 1},
    }
    results = run(regions, backgrounds={"top": top}, blind=True).whole()
    assert {one[1] for one in results.answers} == {"yields", "reach"}
    assert results.totals["CR"]["observed"] > 300 and results.totals["SR"]["observed"] is None
    assert results.totals["SR"]["expected"] == pytest.approx(
        results.totals["CR"]["observed"], rel=0.15
    )
    assert "data" not in json.dumps(list(region_tables(results, "SR").values()), default=vars)
    regions["VR"] = {"role": "validation", "met": 100}
    with pytest.raises(InputError, match="the region VR overlaps SR, which it would unblind"):
        run(regions, backgrounds={"top": top}, blind=True)("VR", "yields")


def test_a_background_that_the_flavour_control_shows_is_not_normalised_too(run, top):
    regions = {"CR": {"role": "control", "require": "met < 100"}, "SR": {"met": 150}}
    with pytest.raises(InputError, match=r"top: the different-flavour events show it.*simulation"):
        run(regions, backgrounds={"top": top})("SR", "yields")


def test_disjoint_regions_combine_as_bins_do_and_others_are_refused(run):
    regions = {"low": {"met": 150, "require": "m_ll < 50", "bins": {"m_ll": [20, 50]}}}
    regions["high"] = {"met": 150, "bins": {"m_ll": [50, 80]}}
    regions["all"] = {"met": 150, "bins": {"m_ll": [20, 50, 80]}}
    combine = {"both": ["low", "high"], "twice": ["low", "all"]}
    own = run(regions, combine=combine, systematics={"flavor_ratio": [1, 0.05]})
    both, whole = own("both", "limit", "s"), own("all", "limit", "s")
    assert both["bins"]["observed"] == whole["bins"]["observed"]
    assert both["observed_pb"] == pytest.approx(whole["observed_pb"], rel=0.01)
    assert "the regions low and all share events" in own("twice", "limit", "s")["error"]


def modifiers(answer, sample):
    samples = {one["name"]: one for one in answer["workspace"]["channels"][0]["samples"]}
    return samples[sample], {
        (k["name"], k["type"]): k["data"] for k in samples[sample]["modifiers"]
    }


def test_each_kind_of_systematic_gives_the_histograms_that_it_states(run, files):
    def top(file="top", **more):
        return {"top": {"files": files[file], "cross_section": 6, **more}}

    def varied(name):
        return np.array(own[name, "histosys"]["hi_data"]) * own[name, "normsys"]["hi"]

    errors = {
        "rate": {"rate": {"up": 0.2, "down": -0.1}},
        "tilt": {"samples": "top", "weight": {"up": "tilt"}},
    }
    errors["shower"] = {"samples": ["top"], "files": {"up": files["other"]}}
    shared = {"regions": {"SR": {"met": 150, "bins": BINS}}, "background": "simulation"}
    found = run(**shared, backgrounds=top(), systematics=errors)("SR", "limit", "s")
    _, own = modifiers(found, "top")
    assert own["rate", "normsys"] == pytest.approx({"hi": 1.2, "lo": 0.9})
    assert {name for name, _ in modifiers(found, "signal")[1]} & set(errors) == {"rate"}
    for name, other in ("tilt", top(weight="tilt")), ("shower", top("other")):
        plain = run(**shared, backgrounds=other)("SR", "limit", "s")
        assert varied(name) == pytest.approx(modifiers(plain, "top")[0]["data"])
    assert {"rate", "tilt", "shower", "simulated_rate"} < {
        one["name"] for one in found["nuisances"]
    }


def test_a_systematic_reaches_the_significance(run, files):
    top = {"top": {"files": files["top"], "cross_section": 6}}
    shared = {"regions": {"SR": {"met": 150}}, "background": "simulation", "backgrounds": top}
    none = {"jet_scale": 0, "luminosity": 0, "simulated_rate": 0}
    plain, tilted = (
        run(**shared, systematics=none | one)("SR", "significance")["total"]
        for one in ({}, {"tilt": {"weight": {"up": "tilt"}}})
    )
    top["top"]["weight"] = "tilt"
    shift = run(**shared)("SR", "yields")["total"]["expected"] - plain["expected"]
    assert tilted["error"] == pytest.approx(np.hypot(plain["error"], shift), rel=0.01)


def test_recorded_events_with_a_factor_add_to_the_background(run, files):
    fakes = {"fakes": {"files": files["fakes"], "factor": [0.1, 0.05]}}
    found = run({"SR": {"bins": 1}}, backgrounds=fakes)("SR", "limit", "s")
    sample, own = modifiers(found, "fakes")
    assert 20 < sample["data"][0] < 30 and not {"luminosity", "jet_scale"} & {
        name for name, _ in own
    }
    assert own["fakes_factor", "normsys"]["hi"] - own["fakes_factor", "normsys"][
        "lo"
    ] == pytest.approx(1)


def test_published_numbers_give_the_published_limit(run):
    """ATLAS saw 18 events over 16.8 +- 2.6, which gave 12.6 events where 11.6 were expected."""
    stated = {"total": {"events": {"SR": 16.8}, "errors": {"SR": 2.6}}}
    results = run({"SR": {}}, data={"events": {"SR": 18}}, backgrounds=stated).whole()
    found = results.of("limit", "s")["SR"]
    assert (found["observed"], found["expected"][2]) == pytest.approx((12.6, 11.6), rel=0.1)
    assert results.of("significance")["SR"]["z"] == pytest.approx(0.24, abs=0.02)


def test_the_backgrounds_and_a_patch_give_pyhf_our_number(run, files):
    signals = {
        k: {"files": files[one], "cross_section": 0.1}
        for k, one in (("s", "signal"), ("t", "fakes"))
    }
    results = run({"own": {"met": 150, "bins": BINS}, "ours": {"met": 150}}, signals=signals).whole(
        *SLOW
    )
    found = dict(likelihood_files(results))
    assert {"own/backgrounds.json", "ours/s.backgrounds.json", "ours/t.backgrounds.json"} < set(
        found
    )
    for signal in signals:
        workspace = pyhf.Workspace(
            jsonpatch.apply_patch(found["own/backgrounds.json"], found[f"own/{signal}.patch.json"])
        )
        cls = pyhf.infer.hypotest(1, workspace.data(model := workspace.model()), model)
        assert cls == pytest.approx(results.of("limit", signal)["own"]["cls_asymptotic"], rel=0.02)


def test_only_our_own_stale_files_are_removed(tmp_path):
    names = [
        "SR/yields.json",
        "SR/masses.png",
        "SR/s/limit.bins.json",
        "old/yields.pdf",
        "old/my.txt",
        "plane.csv",
    ]
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    remove_others(tmp_path, [Path("SR/yields")])
    assert sorted(one.name for one in tmp_path.rglob("*")) == ["SR", "my.txt", "old", "yields.json"]


STATED = {"events": {"SR": 3}, "errors": {"SR": 1}}
WIDE = {"process": "cascade", "masses": ["x", 90, 70, "y"], "events": 100}


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        (
            {"regions": {"SRa": {}, "SRA": {}}},
            "regions.SRA: needs a name that differs from regions.SRa",
        ),
        (
            {"regions": {"SR": {"flavor": "opposite", "role": "signal"}}},
            "SR.role: cannot be signal",
        ),
        ({"regions": {"SR": {"bins": {"mll": [1, 2]}}}}, "SR.bins: .*is it m_ll"),
        ({"regions": {"SR": {"bins": {"jet_pt": [1, 2]}}}}, "SR.bins: .*an answer for each jet"),
        ({"regions": {"SR": {"bins": {"met": [2, 1]}}}}, "SR.bins: .*rising numbers"),
        ({"combine": {"all": ["SR", "VR"]}}, "combine.all: VR is no signal region"),
        (
            {"backgrounds": {"b": STATED}},
            "b.events.SR: say whether this adds to the flavour control",
        ),
        (
            {"backgrounds": {"b": {"events": {"SR": [3, 4]}}}},
            "b.errors: are needed(.|\n)*region's 1 bins",
        ),
        (
            {"backgrounds": {"b": {"sample": "ttbar", "normalized_in": "SR"}}},
            "SR is no region with",
        ),
        (
            {"systematics": {"x": {"samples": "top", "rate": 0.1}}},
            "x.samples: top is no background",
        ),
        ({"systematics": {"x": {}}}, "systematics.x: needs a rate"),
        (
            {"plane": WIDE | {"x": [*range(1, 9000)], "y": [*range(1, 9000)]}},
            "over the limit of 2,000",
        ),
    ],
)
def test_a_fault_of_the_model_is_refused_by_name(settings, fault):
    usual = {"luminosity": 1, "data": {"files": "example:ttbar"}, "regions": {"SR": {}}}
    with pytest.raises(InputError, match=fault):
        analysis_of(usual | settings)


def test_a_file_with_braces_in_its_name_is_refused_early(files, tmp_path):
    shutil.copy(files["data"], tmp_path / "run{1}.parquet")
    with pytest.raises(InputError, match=r"data.files: rename .*run\{1\}.parquet"):
        analysis_of({"data": {"files": str(tmp_path / "*.parquet")}, "regions": {"SR": {}}})


@pytest.mark.parametrize("is_copy", [False, True])
def test_blind_data_among_a_backgrounds_files_are_refused(is_copy, files, tmp_path):
    shutil.copy(files["data"], tmp_path / "run1.parquet")
    data = {"files": files["data"] if is_copy else str(tmp_path / "run1.parquet")}
    samples = {"backgrounds": {"b": {"files": str(tmp_path / "*.parquet"), "cross_section": 1}}}
    samples["signals"] = {"s": {"files": files["signal"], "cross_section": 1}}
    with pytest.raises(InputError, match=r"backgrounds.b: .*run1.parquet is also in data"):
        analysis_of({"luminosity": 1, "blind": True, "data": data, "regions": {"SR": {}}} | samples)

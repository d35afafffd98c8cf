"""An analysis's config, and what is made of its results, without running the workflow."""

import subprocess

import numpy as np
import pytest
import yaml
from scipy.stats import norm

from support.study import ROOT, checked, command_for, planned
from voroedge import InputError
from voroedge.analysis.hepdata import write_submission
from voroedge.analysis.latex import as_latex
from voroedge.analysis.plane import contour, exclusion
from voroedge.analysis.results import Results
from voroedge.analysis.settings import Analysis
from voroedge.analysis.verdict import verdict_of
from voroedge.config import refuse_misread, refuse_unfit_files
from voroedge.core.storage import write_json
from voroedge.core.summaries import Summary
from voroedge.plots.saving import save_figure

PLAIN = {"data": {"files": "example:ttbar"}, "regions": {"all": None}}
SIGNAL = {"luminosity": 1, "signals": {"s": {"files": ["example:sps1a"], "cross_section": 1}}}
PLANE = {"process": "cascade", "x": [200, 400, 600, 800], "y": [50, 150], "events": 100}
PLANE["masses"] = ["x", "y + 80", "y + 40", "y"]


def analysis_of(**settings):
    return Analysis("a", checked({"analyses": {"a": PLAIN | settings}})["analyses"]["a"])


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"region": {}}, "analyses.a.region: unknown key"),
        ({"regions": {"r": {"mt2": 80}}}, "analyses.a.regions.r.mt2: unknown key"),
        ({"regions": {"../r": {}}}, "analyses.a.regions: '../r' does not match"),
        ({"regions": {"r": {"require": "mll > 3"}}}, "analyses.a.regions.r.require: .*mll"),
        ({"data": {"files": ["run*.root"]}}, r"analyses.a.data.files: there is no file run\*.root"),
        ({"data": {"sample": "tbar"}}, "analyses.a.data.sample: tbar is not among"),
        ({"data": {}}, "analyses.a.data: needs either files"),
        ({"reading": {"cuts": ["HLT_mu"]}}, "analyses.a.data: .*HLT_mu"),
        ({"signals": SIGNAL["signals"]}, "analyses.a.luminosity: is needed"),
        (SIGNAL | {"blind": True}, "analyses.a: is blind, so it needs backgrounds"),
        (
            SIGNAL | {"signals": {"s": {"files": ["example:sps1a"]}}},
            "analyses.a.signals.s.cross_section: is needed, since .*example_sps1a.root states none",
        ),
        (
            SIGNAL | {"signals": {"s": {"files": ["example:ttbar"], "cross_section": 1}}},
            "analyses.a.signals.s: .*example_ttbar.root is also in data",
        ),
        (
            SIGNAL | {"signals": {"s": SIGNAL["signals"]["s"] | {"weight": "SF"}}},
            "analyses.a.signals.s: .*the weight SF: the tree has no branch",
        ),
        (
            SIGNAL | {"plane": PLANE | {"masses": ["x", "z", 1, 0]}},
            "analyses.a.plane: .*knows no z",
        ),
        (SIGNAL | {"plane": PLANE | {"x": [100]}}, "analyses.a.plane: has 0 points"),
    ],
)
def test_a_fault_is_refused_by_name(settings, fault):
    with pytest.raises(InputError, match=fault):
        refuse_unfit_files([analysis_of(**settings)])


def test_a_blind_analysis_has_no_job_that_reads_its_data():
    backgrounds = {"backgrounds": {"t": {"sample": "ttbar"}}}
    found = analysis_of(**SIGNAL, **backgrounds, blind=True, data={"files": ["not there.root"]})
    assert found.questions() == [("all", "yields", None), ("all", "reach", "s")]
    assert [one.name for one in found.samples] == ["t", "s"]


def test_dibosons_alone_are_not_taken_for_the_whole_background():
    dibosons = {"zz": {"sample": "zz_met", "estimate": "simulation"}}
    found = analysis_of(**SIGNAL, backgrounds=dibosons)
    assert [one[1] for one in found.questions() if one[2]] == ["limit"]
    assert [one.name for one in found.samples_for("limit", "all", "s")] == ["data", "zz", "s"]


def test_a_plane_expands_into_samples_of_the_chain(tmp_path):
    config = checked({"analyses": {"a": PLAIN | {"luminosity": 1, "plane": PLANE}}})
    samples = {k: one for k, one in config["simulation"]["samples"].items() if k.startswith("a_")}
    assert len(samples) == 7 and samples["a_400_150"]["masses"] == [400, 230, 190, 150]
    example = yaml.safe_load((ROOT / "config" / "example_plane.yaml").read_text())
    files = planned(tmp_path, "analyses", overlay=example)
    assert sum(path.endswith("/limit.json") for path in files) == 24
    assert {"analyses/plane/plane.png", "simulation/plane_300_50/detector/0.root"} <= files


@pytest.fixture
def results(tmp_path):
    """Limits that cross the theory at x = 500 in one region, and are lucky in the other."""
    analysis = analysis_of(luminosity=1, plane=PLANE, regions={"best": {}, "lucky": {}})
    found, empty = Results(analysis, tmp_path), {"warnings": [], "error": "none"}
    for region, z in ("best", 3.1), ("lucky", 0.5):
        excess = {"z": z, "is_bound": False, "like_drell_yan": False, "warnings": []}
        write_json(excess, found.path(region, "significance"))
        for question in "yields", "boundary", "masses":
            write_json(empty, found.path(region, question))
        for name, point in analysis.points.items():
            expected = np.exp((point.x - 500) / 200) * (1 if region == "best" else 2)
            limit = {"cross_section_pb": 1, "signal_events": 10, "warnings": []}
            limit["expected_pb"] = expected * np.exp(np.arange(-2, 3) / 4)
            limit["observed_pb"] = expected * (np.exp(0.25) if region == "best" else 0.01)
            write_json(limit, found.path(region, "limit", name))
    return found


def test_each_point_takes_its_best_expected_region_and_the_contours_follow(results, tmp_path):
    assert set(results.plane["region"]) == {"best"}
    for column, x in ("expected", 500), ("observed", 450), ("expected_minus_1", 550):
        (piece,) = contour(results.plane, column)
        assert piece[:, 0] == pytest.approx(x) and np.ptp(piece[:, 1]) == 100
    assert not contour(results.plane.assign(observed=np.nan), "observed")
    save_figure(lambda: exclusion(results), tmp_path / "plane.png")
    (tmp_path / "none").mkdir()
    write_submission(results, tmp_path / "none", str(tmp_path / "hepdata.tar.gz"))
    assert (tmp_path / "hepdata.tar.gz").stat().st_size > 500


def test_the_number_of_regions_lowers_the_largest_z(results):
    region, _, z = results.largest_excess()
    assert region == "best" and z == pytest.approx(norm.isf(2 * norm.sf(3.1)))
    first, second, *rest = verdict_of(results)
    assert "no significant excess" in first and "multiplied by 2, z is 2.9" in second
    assert "3 are excluded" in rest[-2] and "Read the 6 warnings" in rest[-1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("require: ! (n_b_jets > 0)", "YAML takes a leading ! for a tag"),
        ("{met: 100, met: 200}", "the key met is given twice"),
        ("met: 050", "YAML reads 050 as 40"),
        ("met: 1:30", "YAML reads 1:30 as 90"),
    ],
)
def test_what_yaml_would_misread_is_refused_with_its_line(line, cause, tmp_path):
    (path := tmp_path / "c.yaml").write_text(
        f"analyses:\n  a:\n    regions:\n      r:\n        {line}\n"
    )
    with pytest.raises(InputError, match=f"c.yaml, line 5: {cause}"):
        refuse_misread([path], [])
    with pytest.raises(InputError, match=f"--config analyses, line 1: {cause}"):
        refuse_misread([], ["--config", "seed=1", f"analyses={{{line.strip('{}')}}}", "-n"])


def test_the_workflow_reads_its_config_for_such_faults(tmp_path):
    (path := tmp_path / "c.yaml").write_text("seed: 010\n")
    done = subprocess.run([*command_for(tmp_path, "-n"), path], capture_output=True, text=True)
    assert done.returncode and "c.yaml, line 1: YAML reads 010 as 8" in done.stdout + done.stderr


def test_names_stay_text_in_latex():
    rows = [[r"a_b & \input{x} 5%", "1.2e-05", "3 +2 -1"]]
    text = as_latex({"t": Summary("$t", rows, ["[x]", "m1", "z"])}, "a")
    assert r"a\_b \& \textbackslash{}input\{x\} 5\% & $1.2\times10^{-5}$ & $3^{+2}_{-1}$" in text
    assert r"\caption{\$t.}" in text and "{[}x] & $m_1$" in text

"""The target `analyses` from start to end: the example, servers, and a cluster."""

import json
import os
import re
import shutil
import subprocess
import tarfile
import time
from dataclasses import asdict

import awkward as ak
import pyhf
import pytest
import yaml
from hepdata_validator.full_submission_validator import FullSubmissionValidator

import voroedge
from support import servers, slurm
from support.study import ROOT, command_for, kill_with_its_jobs, planned, snakemake
from voroedge.core.provenance import plain
from voroedge.simulation.example import collections_of
from voroedge.simulation.trees import write_tree

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

EXAMPLE = json.loads(
    json.dumps(yaml.safe_load((ROOT / "config/example_analysis.yaml").read_text()))
)
SIGNAL, TTBAR = voroedge.example()
with_example = pytest.mark.xdist_group("analyses")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Killed once its first answer is there, and then resumed."""
    folder = tmp_path_factory.mktemp("analyses") / "Jo's run"
    command = command_for(folder, "analyses", overlay=EXAMPLE)
    first = subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True)
    while not list(folder.glob("results/analyses/*/*/*.json")):
        assert first.poll() is None
        time.sleep(0.1)
    kill_with_its_jobs(first)
    snakemake(folder, "--unlock", overlay=EXAMPLE)
    snakemake(folder, "analyses", "--rerun-incomplete", overlay=EXAMPLE)
    return folder


def answer(run, path):
    return json.loads((run / "results" / "analyses" / f"{path}.json").read_text())


def changed(analysis, **settings):
    return {"analyses": EXAMPLE["analyses"] | {analysis: EXAMPLE["analyses"][analysis] | settings}}


@with_example
def test_each_number_is_that_of_the_single_command(run):
    tight, rates = EXAMPLE["analyses"]["discovery"]["regions"]["tight"], {"*": 0.2}
    for path, found in {
        "discovery/tight/significance": voroedge.significance([SIGNAL, TTBAR], **tight),
        "discovery/tight/masses": voroedge.fit([SIGNAL, TTBAR], **tight),
        "exclusion/tight/sps1a/limit": voroedge.limit(
            TTBAR, SIGNAL, luminosity=0.6, cross_section=rates, **tight
        ),
    }.items():
        own = answer(run, path)
        assert {key: own[key] for key in asdict(found)} == plain(asdict(found))
    rates[TTBAR.name] = 26.9
    found = voroedge.reach(SIGNAL, TTBAR, 1, cross_section=rates, masses=False)
    assert answer(run, "projection/loose/sps1a/reach")["z"][0] == found.z[0]
    flow = voroedge.masses([SIGNAL, TTBAR], **tight).attrs["cut_flow"]
    (data,) = answer(run, "discovery/tight/yields")["samples"]
    assert data["cut_flow"] | {"rows": flow["rows"]} == flow
    tagged = voroedge.tag([SIGNAL, TTBAR], tagger="signal", **tight)["tagged"].sum()
    assert answer(run, "discovery/tight/boundary")["tagged"] == tagged > 100


@with_example
@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("discovery", "an excess of over 5 sigma.*2 regions were searched.*m1 = 5"),
        ("exclusion", "no excess.*sps1a, of 0.2 pb, is excluded"),
        ("projection", "every result is an expected one.*5 sigma takes"),
    ],
)
def test_the_report_starts_with_its_verdict_and_needs_nothing_else(run, name, verdict):
    page = (run / "results" / "analyses" / name / "report.html").read_text()
    assert re.search(f'id="verdict">.*{verdict}', page.partition("</section>")[0])
    assert "<img" in page and not re.search(r'(src|href)="(?!data:|#)', page)


@with_example
@pytest.mark.parametrize("name", EXAMPLE["analyses"])
def test_hepdata_accepts_the_submission_and_pyhf_its_workspaces(run, name, tmp_path):
    archive = run / "results" / "analyses" / name / "hepdata.tar.gz"
    with tarfile.open(archive) as file:
        file.extractall(tmp_path, filter="data")
    validator = FullSubmissionValidator(autoload_remote_schemas=False)
    assert validator.validate(directory=str(tmp_path)), validator.get_messages()
    models = [
        pyhf.Workspace(json.loads(one.read_text())).model() for one in tmp_path.glob("*.json")
    ]
    assert len(models) == {"discovery": 0, "exclusion": 2, "projection": 1}[name]


@with_example
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_tables_compile(run, tmp_path):
    tables = "".join(path.read_text() for path in run.glob("results/analyses/*/tables.tex"))
    text = tables.replace(r"\end{table}", r"\end{table}\clearpage")
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, input="")
    assert done.returncode == 0 and "(16 pages" in done.stdout, done.stdout


@with_example
def test_a_change_reruns_only_what_it_touches(run):
    def folders(overlay):
        files = planned(run, "analyses", overlay=overlay)
        return {os.path.dirname(path).removeprefix("analyses/") for path in files}  # noqa: PTH120

    assert not folders(EXAMPLE)
    regions = EXAMPLE["analyses"]["exclusion"]["regions"] | {"tight": {"met": 200}}
    again = folders(changed("exclusion", regions=regions))
    assert again == {"exclusion", "exclusion/tight", "exclusion/tight/sps1a"}
    shutil.copy(SIGNAL, run / "new.root")
    signals = {"new": {"files": ["new.root"], "cross_section": 1}}
    more = changed("projection", signals=EXAMPLE["analyses"]["projection"]["signals"] | signals)
    files = planned(run, "analyses", overlay=more)
    assert [path[:14] for path in files if path.startswith("skims")] == ["skims/new_root"]
    assert not [path for path in files if "sps1a" in path]


@pytest.fixture
def halves(tmp_path):
    """Two small files of data, with other events each."""
    collections, paths = collections_of(TTBAR), [tmp_path / "a.root", tmp_path / "b.root"]
    for first, path in zip((0, 600), paths, strict=True):
        own = {k: ak.to_packed(one[first : first + 600]) for k, one in collections.items()}
        write_tree("Delphes", own, {}, path)
    return paths


def of_files(files, **regions):
    return {"analyses": {"a": {"data": {"files": files}, "regions": regions or {"all": {}}}}}


@pytest.mark.skipif(not servers.XROOTD, reason="needs the program xrootd; .ci/run installs it")
def test_files_on_servers_are_retried_and_a_lost_one_is_named(halves, tmp_path):
    target = "results/analyses/a/all/yields.json"
    with servers.xrootd(halves[:1]) as root, servers.http(tmp_path, failures=1) as web:
        files = [f"{root}/a.root", f"{web}/b.root"]
        printed = snakemake(tmp_path / "run", target, overlay=of_files(files))
        assert printed.count(f"ERROR: {web}/b.root") == 1
        lost = of_files([*files, f"{root}/c.root"])
        printed = snakemake(tmp_path / "run", target, overlay=lost, fails=True)
        assert printed.count(f"ERROR: {root}/c.root") == 4
    (data,) = answer(tmp_path / "run", "a/all/yields")["samples"]
    assert data["files"] == dict.fromkeys(files, 600)
    assert (
        data["cut_flow"]["at least one jet"]
        == voroedge.masses(halves).attrs["cut_flow"]["at least one jet"]
    )


def test_an_empty_region_has_no_result_and_the_report_says_so(halves, tmp_path):
    overlay = of_files([str(tmp_path / "?.root")], empty={"met": 5000})
    assert "WARNING: no result for" in snakemake(tmp_path, "analyses", overlay=overlay)
    page = (tmp_path / "results/analyses/a/report.html").read_text()
    assert "No region could be tested" in page and "there is no result" in page


@pytest.mark.cluster
@pytest.mark.skipif(bool(slurm.why_not()), reason=str(slurm.why_not()))
@with_example
def test_slurm_gives_the_examples_limit(run, tmp_path):
    target = "results/analyses/exclusion/loose/sps1a/limit.json"
    command = command_for(tmp_path, target, *slurm.QUICK_PROFILE, overlay=EXAMPLE)
    with slurm.cluster() as enter:
        done = subprocess.run([*enter, "timeout", "-k5", "900", *command], capture_output=True)
    assert done.returncode == 0, done.stderr[-3000:]
    assert (tmp_path / target).read_bytes() == (run / target).read_bytes()

"""The target `analyses` from start to end: the example, servers, and a cluster."""

import gzip
import json
import os
import re
import shutil
import subprocess
import tarfile
import time
import zipfile
from dataclasses import asdict
from itertools import product
from pathlib import Path

import awkward as ak
import cabinetry
import jsonpatch
import numpy as np
import pyhf
import pytest
import yaml
from hepdata_validator.full_submission_validator import FullSubmissionValidator

import voroedge
from support import experiments, servers, slurm
from support.study import ROOT, command_for, kill_with_its_jobs, planned, snakemake
from voroedge.analysis.tables import normalisation_table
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
        own, found = {key: own[key] for key in asdict(found)}, plain(asdict(found))
        for one in (own, found) if "scan" in own else ():  # The region's name is in these.
            one["nuisances"] = [row["impact"] for row in one["nuisances"]]
            del one["bins"]["region"]
        assert own == found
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
        ("search", "no excess.*sps1a, of 0.2 pb, is"),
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
    for likelihoods in tmp_path.glob("likelihoods.tar.gz"):
        with tarfile.open(likelihoods) as file:
            file.extractall(tmp_path / "models", filter="data")
    patches = list(tmp_path.rglob("sps1a.patch.json"))
    assert len(patches) == {"discovery": 0, "exclusion": 2}.get(name, 1)
    assert all("signal" in patched(one.parent).model().config.samples for one in patches)


def patched(folder):
    own = (
        json.loads((folder / f"{one}.json").read_text()) for one in ("backgrounds", "sps1a.patch")
    )
    return pyhf.Workspace(jsonpatch.apply_patch(*own))


@with_example
def test_cabinetry_gives_the_examples_limit(run):
    model, data = cabinetry.model_utils.model_and_data(
        patched(run / "results/analyses/search/workspaces/SR")
    )
    assert {"CR", "SR"} == set(model.config.channels) and "hard_jets" in model.config.parameters
    ours = answer(run, "search/SR/sps1a/limit")
    theirs = cabinetry.fit.limit(model, data, bracket=(0.1, 3))
    assert theirs.observed_limit * 0.2 == pytest.approx(ours["observed_pb"], rel=0.02)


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
    count = tables.count(r"\end{table}")
    assert done.returncode == 0 and f"({count} pages" in done.stdout and count > 16, done.stdout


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


@with_example
def test_a_deleted_skim_is_made_again_with_what_depends_on_it(run):
    (skim,) = run.glob("results/skims/example_sps1a*")
    aside = skim.rename(run / "aside")
    try:
        files = planned(run, "analyses", overlay=EXAMPLE)
    finally:
        aside.rename(skim)
    assert [path for path in files if path.startswith("skims")] == [f"skims/{skim.name}"]
    assert "analyses/exclusion/tight/sps1a/limit.json" in files
    assert "analyses/exclusion/tight/significance.json" not in files


def test_a_skim_has_the_yield_of_its_sample_and_a_scale_factor_lowers_it(tmp_path, rng):
    events, weights = experiments.dileptons(300, rng), rng.uniform(60, 80, 300)
    is_kept = np.array([one[2][1] >= 84 for one in events])
    samples = {}
    for layout, part in product(experiments.LAYOUTS, ("whole", "skim")):
        name, kept = f"{layout.replace(' ', '_')}_{part}", is_kept | (part == "whole")
        file = experiments.write_sample(tmp_path / f"{name}.root", layout, events, weights, 2, kept)
        samples[name] = {"files": [file]} | ({"cross_section": 2} if layout == "nanoaod" else {})
    signal = experiments.write_nanoaod(tmp_path / "s.root", events, weights, SF=np.full(300, 0.8))
    analysis = {"luminosity": 1, "backgrounds": samples, "regions": {"hard": {"jet_pt": 84}}}
    analysis["signals"] = {"scaled": {"files": [signal], "cross_section": 2, "weight": "SF"}}
    snakemake(
        tmp_path, "results/analyses/a/hard/yields.json", overlay={"analyses": {"a": analysis}}
    )
    found = answer(tmp_path, "a/hard/yields")["samples"]
    yields = [one["same_flavor"]["events"] + one["different_flavor"]["events"] for one in found]
    right = 2000 * weights[is_kept].sum() / weights.sum()
    assert yields == pytest.approx([right] * 6 + [0.8 * right])
    assert normalisation_table(found).rows[-1][1:] == [
        "2, from the config",
        f"{weights.sum():.6g}, from Runs.genEventSumw",
        "SF",
    ]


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


def test_odd_names_work_and_nothing_stale_stays(halves, tmp_path):
    folder = tmp_path / "run"
    data, sample = {"files": str(halves[0])}, {"files": str(halves[1]), "cross_section": 27}
    count = {"met": 150, "bins": {"met": [150, "inf"]}}
    regions = {"SR_minus_1": count, "old": {"met": 5000}, "VR": {"role": "validation", "met": 20}}
    regions["VR"]["require"] = "met < 150"
    settings = {"luminosity": 0.02, "data": data, "backgrounds": {"top": sample}}

    def run(**changes):
        snakemake(folder, "analyses", overlay={"analyses": {"a": settings | changes}})
        shutil.rmtree(folder / ".snakemake")
        own = folder / "results/analyses/a"
        assert "SR_minus_1" in (own / "report.html").read_text()
        return {str(one.relative_to(own).with_suffix("")) for one in own.glob("[SVo]*/*.json")}

    assert {"old/yields", "SR_minus_1/significance"} < run(regions=regions)
    before = answer(folder, "a/SR_minus_1/yields")["total"]
    assert before["observed"] > 0
    del regions["old"]
    settings |= {
        "luminosity": 0.04,
        "signals": {"s": {"files": "example:sps1a", "cross_section": 1}},
    }
    assert run(regions=regions, blind=True) == {"SR_minus_1/yields", "VR/yields"}
    assert answer(folder, "a/SR_minus_1/yields")["total"]["observed"] is None
    assert answer(folder, "a/VR/yields")["total"]["observed"] > 0


@pytest.mark.skipif(not servers.XROOTD, reason="needs the program xrootd; .ci/run installs it")
def test_of_the_files_on_servers_a_changed_one_is_read_again(halves, tmp_path):
    folder, targets = tmp_path / "run", [f"results/analyses/{k}/all/yields.json" for k in "ab"]
    with servers.xrootd(halves[:1]) as root, servers.http(tmp_path) as web:
        files = [f"{root}/a.root", f"{web}/b.root"]
        overlay = of_files(files)
        overlay["analyses"]["b"] = of_files(files[:1])["analyses"]["a"]
        snakemake(folder, *targets, overlay=overlay)
        (data,) = answer(folder, "a/all/yields")["samples"]
        flow = voroedge.masses(halves).attrs["cut_flow"]
        assert data["files"] == dict.fromkeys(files, 600)
        assert data["cut_flow"]["at least one jet"] == flow["at least one jet"]

        shutil.copy(SIGNAL, halves[1])
        (skim,) = (f"skims/{one.name}" for one in folder.glob("results/skims/b_root*"))
        again = {skim, *(f"analyses/a/all/yields.{kind}" for kind in ("json", "png", "pdf"))}
        assert planned(folder, *targets, overlay=overlay) == again
        # As after a job that failed, which leaves neither its skim nor Snakemake's record of it.
        (folder / "results" / skim).unlink()
        snakemake(folder, "--cleanup-metadata", f"results/{skim}", overlay=overlay)
        assert planned(folder, *targets, overlay=overlay) == again


def contents(folder):
    """Of each file, with archives unpacked."""
    found = {}
    for path in filter(Path.is_file, folder.rglob("*")):
        found[path] = path.read_bytes()
        if path.suffix == ".gz":
            found[path] = gzip.decompress(found[path])
        elif path.suffix == ".npz":
            with zipfile.ZipFile(path) as file:
                found[path] = b"".join(map(file.read, file.namelist()))
    return found


def test_a_run_retries_keeps_no_secret_and_stops_without_its_server(halves, tmp_path):
    """Its region is empty, which is quick, and the report must say so."""
    folder, secret = tmp_path / "run", "s3cr3t"
    with servers.http(tmp_path, False, failures=1, labels=["ETag"], secret=secret) as web:

        def overlay(token):
            files = [f"{web}/moved/a.root?token={token}", web.replace("//", f"//jo:{token}@")]
            return of_files([files[0], f"{files[1]}/b.root"], empty={"met": 5000})

        setting = f"analyses={json.dumps(overlay(secret)['analyses'])}"
        printed = snakemake(folder, "analyses", "--skip-script-cleanup", "--config", setting)
        assert "WARNING: no " in printed and printed.count(f"ERROR: {web}/") == 1
        snakemake(folder, "analyses", "--report", folder / "all.html", "--config", setting)
        # Only the script of a job that reads a file has its address, and that only while it runs.
        for script in folder.glob(".snakemake/scripts/*.skims.py"):
            script.unlink()
        assert secret not in printed
        assert not [path for path, held in contents(folder).items() if secret.encode() in held]
        page = (folder / "results/analyses/a/report.html").read_text()
        assert "No region could be tested" in page and "there is no result" in page
        assert f"{web}/moved/a.root" in page
        assert not planned(folder, "analyses", overlay=overlay(f"{secret}-renewed"))
    before = contents(folder / "results")
    printed = snakemake(folder, "analyses", overlay=overlay(secret), fails=True)
    assert f"{web}/moved/a.root: cannot be fetched" in printed and secret not in printed
    assert contents(folder / "results") == before
    assert planned(folder, "fig20", overlay=overlay(secret))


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

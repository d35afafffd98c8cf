"""The results that a release stored: today's are the same, and are made from what it left."""

import io
import json
import os
import re
import shutil
import subprocess
import tarfile

import pandas as pd
import pyhf
import pytest
import yaml
from PIL import Image

from support.releases import OTHER_NUMBERS, RELEASES, differences, read
from support.study import ROOT, checked, command_for, copy_checkout, planned, snakemake
from voroedge.analysis.hepdata import write_submission
from voroedge.analysis.latex import as_latex
from voroedge.analysis.likelihoods import likelihood_files
from voroedge.analysis.report import report_of
from voroedge.analysis.results import Results
from voroedge.analysis.settings import Analysis
from voroedge.analysis.tables import region_tables, summary_tables
from voroedge.commands.cli import main
from voroedge.core.storage import read_table

COMMANDS = {
    "fit": "fit points.csv --resolution 0.05,0.01 --background uniform",
    "significance": "significance masses.csv --experiments 19 --background smooth",
    "excess": "significance analysis/data.root --experiments 199",
    "limit": "limit analysis/data.root --signal analysis/signal.root --luminosity 0.03 "
    "--cross-section 10 --workspace workspace.json",
    "reach": "reach --signal analysis/signal.root --background analysis/ttbar.root "
    "--luminosity 0.03,0.1 --cross-section signal.root=10 --cross-section ttbar.root=8 --bins 1 "
    "--no-masses",
}
STORED = [
    path
    for release in RELEASES
    for path in sorted(release.glob("*.json"))
    if path.stem not in ("interface", "ranking", "workspace")
]
ANALYSES = [release / "analysis" for release in RELEASES[2:]]
CLASSES = {"significance": "Significance", "boundary": "Significance", "masses": "Fit"}
CLASSES |= {"fit": "Fit", "limit": "Limit", "reach": "Reach"}
SEARCH = "results/analyses/search"


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_command_gives_its_stored_result(path, tmp_path, monkeypatch, capsys):
    # The first releases fitted masses.csv, where rounding decides whether the fit converges.
    folder, results = tmp_path / "run", shutil.ignore_patterns("*.json", "results")
    for release in RELEASES[-1], path.parent:
        shutil.copytree(release, folder, ignore=results, dirs_exist_ok=True)
    monkeypatch.chdir(folder)
    command = COMMANDS[path.stem].split()
    assert main([*command, "--json"]) == 0
    today, numbers = json.loads(capsys.readouterr().out), path.parent.name not in OTHER_NUMBERS
    has_control = path.stem in ("excess", "limit", "reach")
    assert not [*differences(read(path), today, CLASSES[command[0]], numbers, has_control)]
    if "--workspace" in command:
        old, new = (pyhf.Workspace(read(one / "workspace.json")) for one in (path.parent, folder))
        assert (old.channels, old.samples) == (new.channels, new.samples)
        assert {"mu", "flavor_ratio", "jet_scale", "luminosity"} <= dict(new.modifiers).keys()


@pytest.mark.parametrize(
    ("field", "change", "cause"),
    [
        ("high_95", lambda value: None, "intervals/m_ll_max/high_95 was 79"),
        ("high_95", str, "intervals/m_ll_max/high_95 was 79"),
        ("value", lambda value: 1.003 * value, "intervals/m_ll_max/value was 77"),
        ("value", lambda value: float("nan"), "intervals/m_ll_max/value was 77"),
        ("value", None, "intervals/m_ll_max/value is gone"),
    ],
)
def test_the_comparison_sees_a_change_deep_in_a_result(field, change, cause):
    stored, today = (read(ANALYSES[0] / SEARCH / "loose/masses.json") for _ in range(2))
    edge = today["intervals"]["m_ll_max"]
    value = edge.pop(field)
    edge |= {field: change(value)} if change else {}
    (found,) = differences(stored, today, "Fit")
    assert found.startswith(cause)


def run_on_its_skims(analysis, folder):
    """The target `analyses`, which must not make them anew."""
    shutil.copytree(analysis, folder, ignore=shutil.ignore_patterns("results"))
    shutil.copytree(analysis / "results/skims", folder / "results/skims", copy_function=shutil.copy)
    times = [skim.stat().st_mtime_ns for skim in skims_of(folder)]
    command = [*command_for(folder, "analyses"), folder / "config.yaml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-4000:]
    assert [skim.stat().st_mtime_ns for skim in skims_of(folder)] == times
    return folder / SEARCH


def skims_of(analysis):
    return sorted(analysis.glob("results/skims/*"))


def answers_of(analysis):
    answers = sorted((analysis / SEARCH / "loose").rglob("*.json"))
    assert {one.stem for one in answers} == {"yields", *CLASSES} - {"fit"}
    return answers


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda path: path.parent.name)
def test_its_skims_give_its_yields_and_every_other_answer(analysis, tmp_path):
    folder = run_on_its_skims(analysis, tmp_path / "run")
    numbers, found = analysis.parent.name not in OTHER_NUMBERS, []
    for path in answers_of(analysis):
        today = read(folder / path.relative_to(analysis / SEARCH))
        own = differences(read(path), today, CLASSES.get(path.stem), numbers, has_control=True)
        found += [f"{path.name}: {line}" for line in own]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda path: path.parent.name)
def test_its_answers_give_its_tables_and_a_report(analysis, tmp_path, monkeypatch):
    folder = shutil.copytree(analysis / SEARCH, tmp_path / "search")
    for path in answers_of(analysis):  # Their figures are too large to pin.
        Image.new("RGB", (40, 40)).save(
            (folder / path.relative_to(analysis / SEARCH)).with_suffix(".png")
        )
    monkeypatch.chdir(analysis)
    settings = checked(yaml.safe_load((analysis / "config.yaml").read_text()))["analyses"]["search"]
    results = Results(Analysis("search", settings), folder)
    tables = as_latex(summary_tables(results) | region_tables(results, "loose"), "search")
    old, new = (
        re.findall(r"\$(.*?)\$", one) for one in ((folder / "tables.tex").read_text(), tables)
    )
    assert new == old and len(old) > 40
    workspace = dict(likelihood_files(results))["loose.sps1a.json"]
    assert workspace == read(folder / "workspaces/loose.sps1a.json")
    verdict = report_of(results).partition("</section>")[0]
    assert re.search(r"z = 13\.7.*m1 = 647 \+143.*is excluded.* 8\.81 pb.* 1\.23 pb", verdict)
    write_submission(results, folder / "workspaces", tmp_path / "hepdata.tar.gz")
    with tarfile.open(tmp_path / "hepdata.tar.gz") as file:
        assert "submission.yaml" in file.getnames()


# The two ends, so that a further release costs no time.
@pytest.mark.wheel
@pytest.mark.parametrize("release", [RELEASES[0].name, RELEASES[-1].name])
def test_its_results_folder_is_brought_up_to_date(release, tmp_path):
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy of the project lacks the history of {release}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as file:
        file.extractall(tmp_path, filter="data")
    scores = "results/roc/susy/rho4/averaged_bins15.scores.parquet"
    sample = "results/samples/ttbar/rho4/0-0.parquet"
    snakemake(tmp_path, scores, "fig20")
    before = {path: read_table(tmp_path / path) for path in (scores, sample)}

    for name in "workflow", "config", "envs":
        os.renames(tmp_path / name, tmp_path / "released" / name)
    copy_checkout(tmp_path)
    snakemake(tmp_path, scores, "fig20")
    assert not planned(tmp_path, scores, "fig20")
    for path, table in before.items():
        pd.testing.assert_frame_equal(read_table(tmp_path / path), table, check_exact=True)

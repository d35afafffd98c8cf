"""The results that a release stored: today's are the same, and are made from what it left."""

import io
import json
import os
import re
import shutil
import subprocess
import tarfile

import pandas as pd
import pytest
from PIL import Image

from support.releases import OTHER_NUMBERS, RELEASES, differences, read
from support.study import ROOT, command_for, copy_checkout, planned, snakemake
from voroedge.commands.cli import main
from voroedge.core.storage import read_table

COMMANDS = {
    "fit": "fit points.csv --resolution 0.05,0.01 --background uniform",
    "significance": "significance masses.csv --experiments 19",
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
    assert not [*differences(read(path), today, CLASSES[command[0]], numbers)]
    if "--workspace" in command:
        workspaces = (read(one / "workspace.json") for one in (path.parent, folder))
        assert not [*differences(*workspaces, None, numbers)]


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


def run_on(analysis, folder, kept):
    """The target `analyses` on its inputs and those of its results, which must not be remade."""
    shutil.copytree(analysis, folder, ignore=shutil.ignore_patterns("results"))
    copies = [folder / path.relative_to(analysis) for path in kept]
    for path, copy in zip(kept, copies, strict=True):
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
        if path.suffix == ".json":  # Its figures are too large to pin.
            for suffix in ".png", ".pdf":
                Image.new("RGB", (40, 40)).save(copy.with_suffix(suffix))
    times = [copy.stat().st_mtime_ns for copy in copies]
    command = [*command_for(folder, "analyses"), folder / "config.yaml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-4000:]
    assert [copy.stat().st_mtime_ns for copy in copies] == times
    assert sorted(folder.glob("results/skims/*")) == copies[: len(skims_of(analysis))]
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
    folder = run_on(analysis, tmp_path / "run", skims_of(analysis))
    numbers, found = analysis.parent.name not in OTHER_NUMBERS, []
    for path in answers_of(analysis):
        today = read(folder / path.relative_to(analysis / SEARCH))
        own = differences(read(path), today, CLASSES.get(path.stem), numbers)
        found += [f"{path.name}: {line}" for line in own]
    assert not found, "\n".join(found)


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda path: path.parent.name)
def test_its_answers_give_its_tables_and_a_report(analysis, tmp_path):
    stored = analysis / SEARCH
    folder = run_on(analysis, tmp_path / "run", skims_of(analysis) + answers_of(analysis))
    old, new = (
        re.findall(r"\$(.*?)\$", (one / "tables.tex").read_text()) for one in (stored, folder)
    )
    assert new == old and len(old) > 40
    assert read(folder / "workspaces/loose.sps1a.json") == read(
        stored / "workspaces/loose.sps1a.json"
    )
    verdict = (folder / "report.html").read_text().partition("</section>")[0]
    assert re.search(r"z = 13\.7.*m1 = 647 \+143.*is excluded.* 8\.81 pb.* 1\.23 pb", verdict)
    with tarfile.open(folder / "hepdata.tar.gz") as file:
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

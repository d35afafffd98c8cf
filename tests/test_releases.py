"""The two promises: what a release offered still works, and what it stored still opens."""

import inspect
import io
import json
import os
import subprocess
import tarfile
from dataclasses import fields

import pandas as pd
import pytest
import yaml

import voroedge
from support import interface
from support.study import ROOT, checked, copy_checkout, planned, snakemake
from voroedge.commands.cli import main
from voroedge.commands.flags import build_parser
from voroedge.config import read_schema
from voroedge.core.storage import read_table
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.simulation.programs import read_provenance
from voroedge.tagging.ranked_bins import best_bins
from voroedge.tagging.taggers import read_ranking
from voroedge.validation.collider.jets import quark_fates

RELEASES = sorted(path for path in (ROOT / "tests" / "releases").iterdir() if path.is_dir())
SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def offered(release):
    return json.loads((release / "interface.json").read_text())


def assert_takes_the_same_calls(old, new, name):
    # Where the events carry their own control, the smooth background gave wrong p-values.
    corrected = (
        ["background", "KEYWORD_ONLY", "'smooth'"] if name.startswith("significance") else None
    )
    old = [[*one[:2], "None"] if one == corrected else one for one in old]
    positional = [one for one in old if one[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional, name
    assert [one for one in old if one not in new] == [], name
    assert all(default is not None for *_, default in (one for one in new if one not in old)), name


def test_public_names_keep_their_arguments_and_attributes(offered):
    for name, members in offered["names"].items():
        assert name in voroedge.__all__
        today = interface.public_name(getattr(voroedge, name))
        for member, parameters in members.items():
            assert member in today, f"{name}.{member}"
            assert_takes_the_same_calls(parameters, today[member], f"{name}.{member}")


@pytest.mark.parametrize("name", ["masses", "tag", "significance", "fit"])
def test_each_input_option_is_a_named_keyword_with_its_default(name):
    parameters = inspect.signature(getattr(voroedge, name)).parameters
    defaults = {one.name: one.default for one in fields(InputOptions)}
    if name == "masses":
        del defaults["encoding"], defaults["decimal"]
    assert {key: parameters[key].default for key in defaults} == defaults
    assert all(one.kind != one.VAR_KEYWORD for one in parameters.values())


def test_flags_keep_their_choices(offered):
    today = interface.flags(build_parser())
    for command, flags in offered["flags"].items():
        for flag, choices in flags.items():
            assert set(choices) <= set(today[command][flag]), (command, flag)


def test_config_keys_and_targets_remain(offered, tmp_path):
    keys = set(interface.config_keys(read_schema(SCHEMA)))
    assert set(offered["config_keys"]) - keys == set()
    targets = interface.targets(snakemake(tmp_path, "--list-target-rules"))
    assert set(offered["targets"]) - set(targets) == set()


@pytest.mark.parametrize("command", [["fit"], ["significance", "--experiments", "19"]])
def test_the_json_keeps_its_fields(release, command, capsys):
    stored = json.loads((release / f"{command[0]}.json").read_text())
    assert main([*command, str(release / "masses.csv"), "--json"]) == 0
    today = json.loads(capsys.readouterr().out)
    assert set(stored) <= set(today) and set(stored["settings"]) <= set(today["settings"])
    for field, value in stored.items():
        assert None in (value, today[field]) or type(value) is type(today[field]), field


def test_its_config_opens_whole(release):
    def holds(whole, part):
        if not isinstance(part, dict):
            return whole == part
        return all(holds(whole[key], value) for key, value in part.items())

    stored = yaml.safe_load((release / "config.yaml").read_text())
    assert holds(checked(stored), stored)


def test_its_branch_map_gives_its_rows(release):
    rows = voroedge.masses(release / "events.root", branches=release / "branches.yaml")
    stored = pd.read_parquet(release / "masses.parquet")
    pd.testing.assert_frame_equal(rows.iloc[:, : stored.shape[1]], stored)


@pytest.mark.parametrize("name", ["masses.csv", "masses.parquet", "masses.root", "tagged.parquet"])
def test_its_tables_open_whole(release, name):
    stored = pd.read_parquet(release / name.replace("csv", "parquet").replace("root", "parquet"))
    pd.testing.assert_frame_equal(load_points(release / name).frame[list(stored)], stored)


def test_its_tagger_gives_its_scores(release):
    today = voroedge.tag(release / "masses.csv", tagger="multiscale")
    pd.testing.assert_frame_equal(today, read_table(release / "tagged.parquet"), atol=1e-4)


def test_its_simulation_opens_and_states_its_cross_section():
    folder = ROOT / "tests" / "releases" / "aaa2584" / "simulation"
    known, events = read_provenance(folder / "shower/0.json"), folder / "shower/0.root"
    rows = voroedge.masses(events, luminosity=2)
    assert rows["weight"].to_numpy() == pytest.approx(2000 * known["cross_section_pb"] / 500)
    fates = quark_fates([events], [folder / "truth/0.parquet"]).query("quark == 'recoiled'")
    assert len(fates) == rows["event"].nunique() and (fates["rank"] == "first").mean() > 0.6


def test_its_rankings_open_and_agree():
    release = ROOT / "tests" / "releases" / "3d9c55d"
    rankings = read_ranking(release / "ranking.json"), read_table(release / "ranking.parquet")
    first, second = (best_bins(ranking, 5)["bin"].tolist() for ranking in rankings)
    assert first == second and len(first) == 5


@pytest.mark.wheel
def test_its_results_folder_is_brought_up_to_date(release, tmp_path):
    archive = subprocess.run(["git", "archive", release.name], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy of the project lacks the history of {release.name}")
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

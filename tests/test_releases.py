"""The two promises: what a release offered still works, and what it stored still opens."""

import inspect
import re
import subprocess
from dataclasses import fields
from fnmatch import fnmatchcase

import pandas as pd
import pytest
import yaml

import voroedge
from support import interface
from support.releases import CHANGED_DEFAULTS, MADE_BY_KEYWORD, RELEASES, REMOVED_FIELDS, read
from support.study import ROOT, checked, snakemake
from voroedge.commands.flags import build_parser
from voroedge.config import read_schema
from voroedge.core.storage import read_table
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.simulation.programs import read_provenance
from voroedge.tagging.ranked_bins import best_bins, read_ranking
from voroedge.validation.detector.jets import quark_fates

SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"
# Rules that Snakemake lists as targets, but that are no promise, since no manual named them.
INTERNAL_RULES = [
    *("check_claims", "collect_tables", "compile_*", "count_far_tail", "draw_fit"),
    *("fit_without_signal", "generate_slices", "make_minimum_bias", "sum_up_*", "try_taggers_*"),
    "write_*manifest",
]


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def offered(release):
    return read(release / "interface.json")


@pytest.fixture(scope="module")
def targets(tmp_path_factory):
    return interface.targets(snakemake(tmp_path_factory.mktemp("targets"), "--list-target-rules"))


def is_internal(target):
    return any(fnmatchcase(target, pattern) for pattern in INTERNAL_RULES)


def as_amended(name, parameters):
    """With the removals and the changes that we have announced."""
    for key, kind, default in parameters:
        before, after = CHANGED_DEFAULTS.get(name, {}).get(key, (default, default))
        if key not in REMOVED_FIELDS.get(name, []):
            yield [key, kind, after if default == before else default]


def assert_takes_the_same_calls(old, new, name):
    """A parameter may gain a default, and a new one must have one."""
    required = {key for key, _, default in old if default is None}
    new = [[key, kind, None if key in required else default] for key, kind, default in new]
    if name.removesuffix(".") in MADE_BY_KEYWORD:
        old = [[key, "KEYWORD_ONLY", default] for key, _, default in old]
    positional = [one for one in old if one[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional, name
    assert [one for one in old if one not in new] == [], name
    assert all(default is not None for *_, default in (one for one in new if one not in old)), name


def test_every_pinned_release_is_tested():
    assert {path for path in RELEASES[0].parent.iterdir() if path.is_dir()} == set(RELEASES)


def test_public_names_keep_their_arguments_and_attributes(offered):
    for name, members in offered["names"].items():
        assert name in voroedge.__all__
        today = interface.public_name(getattr(voroedge, name))
        for member, parameters in members.items():
            if member not in REMOVED_FIELDS.get(name, []):
                assert member in today, f"{name}.{member}"
                old, new = ([*as_amended(name, one)] for one in (parameters, today[member]))
                assert_takes_the_same_calls(old, new, f"{name}.{member}")


@pytest.mark.parametrize("name", ["masses", "tag", "significance", "fit"])
def test_each_input_option_is_a_named_keyword_with_its_default(name):
    parameters = inspect.signature(getattr(voroedge, name)).parameters
    defaults = {one.name: one.default for one in fields(InputOptions) if one.repr}
    assert {key: parameters[key].default for key in defaults} == defaults
    assert all(one.kind != one.VAR_KEYWORD for one in parameters.values())


def test_flags_keep_their_choices(offered):
    today = interface.flags(build_parser())
    for command, flags in offered["flags"].items():
        for flag, choices in flags.items():
            # Without choices, a flag takes any value.
            now = today[command][flag]
            assert set(choices) <= set(now) and (choices or not now), (command, flag)


def test_config_keys_remain(offered):
    keys = set(interface.config_keys(read_schema(SCHEMA)))
    assert set(offered["config_keys"]) - keys == set()


def test_documented_targets_remain(offered, targets):
    documented = {one for one in offered["targets"] if not is_internal(one)}
    assert documented >= {"all", "figures", "tables", "extensions", "fig01", "fig23"}
    assert documented - set(targets) == set()


def test_its_manual_named_each_of_those_targets_and_no_internal_rule(release, offered):
    command = ["git", "grep", "-hI", "", release.name, "--", "README.md", "docs"]
    pages = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    if pages.returncode:
        pytest.skip(f"this copy of the project lacks the history of {release.name}")
    words = set(re.findall(r"\w+", pages.stdout))
    for target in offered["targets"]:
        is_named = target in words or bool(re.fullmatch(r"fig\d\d|simulate_\w+_detector", target))
        assert is_named != is_internal(target), target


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

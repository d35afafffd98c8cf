"""The version that results record, and what the changelog says of it."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml

from support.releases import CHANGED_DEFAULTS, MADE_BY_KEYWORD, RELEASES, REMOVED_FIELDS
from support.study import ROOT
from voroedge.core.provenance import made_by

VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
CHANGELOG = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")


def test_the_citation_the_changelog_and_the_results_have_the_projects_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == VERSION
    assert re.findall(r"^## (\S+)", CHANGELOG, re.MULTILINE)[0] == VERSION
    assert made_by()["version"] == VERSION


def test_the_changelog_names_every_release_and_every_break_of_a_promise():
    assert [one.name for one in RELEASES if one.name not in CHANGELOG] == []
    names = [name for own in (*REMOVED_FIELDS.values(), *CHANGED_DEFAULTS.values()) for name in own]
    assert [name for name in names if f"`{name}`" not in CHANGELOG] == []
    assert all(f"`{name}` takes keywords" in CHANGELOG for name in MADE_BY_KEYWORD)


@pytest.mark.parametrize(
    ("folder", "project", "recorded"),
    [("workflow", "voroedge", "9.9"), ("workflow", "theirs", "0.0.1"), ("site", "theirs", "0.0.1")],
)
def test_a_checkout_records_its_own_version_and_not_the_installed(
    folder, project, recorded, tmp_path
):
    library = tmp_path / folder
    shutil.copytree(ROOT / "workflow/voroedge/core", library / "voroedge/core")
    (library / "voroedge/__init__.py").touch()
    (tmp_path / "pyproject.toml").write_text(f'[project]\nname = "{project}"\nversion = "9.9"\n')
    (installed := library / "voroedge-0.0.1.dist-info").mkdir()
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: voroedge\nVersion: 0.0.1\n")
    code = "from voroedge.core.provenance import made_by; print(made_by()['version'])"
    environment = os.environ | {"PYTHONPATH": str(library)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == recorded

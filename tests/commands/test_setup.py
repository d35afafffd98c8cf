"""What the commands share: their keywords, and the record of a call."""

import inspect
import re

import pytest

import voroedge
from voroedge.core.storage import read_made_by


@pytest.mark.parametrize("name", ["masses", "tag", "significance", "fit", "limit", "reach"])
def test_the_docstring_describes_each_keyword(name):
    command = getattr(voroedge, name)
    section = inspect.getdoc(command).partition("----------\n")[2].partition("\nReturns\n")[0]
    headings = re.findall(r"(?m)^\w[\w, ]*(?= :|$)", section)
    described, keywords = ", ".join(headings).split(", "), inspect.signature(command).parameters
    assert set(described) == set(keywords)


def test_a_command_refuses_a_keyword_of_another(rng):
    with pytest.raises(TypeError, match=r"tag\(\) got an unexpected keyword argument 'bins'"):
        voroedge.tag(rng.random((50, 2)), bins=3)


def test_the_table_of_a_fit_records_its_settings(tmp_path, rng):
    path = tmp_path / "rows.parquet"
    voroedge.fit(rng.uniform(0, 1e4, (200, 3)), background="uniform", seed=3, output=path)
    found = read_made_by(path)
    assert found["seed"] == 3 and found["settings"]["fit"]["background"] == "uniform"

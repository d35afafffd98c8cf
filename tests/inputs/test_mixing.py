"""Cross sections, and the weights that put several files together."""

import numpy as np
import pandas as pd
import pytest

from support.formats import branches, lhe_text, random_events, write_root
from voroedge import InputError, masses
from voroedge.commands.cli import main


@pytest.fixture
def run(tmp_path, rng):
    def write(name, count, *init):
        (tmp_path / name).write_text(lhe_text(random_events(count, rng), *init))
        return str(tmp_path / name)

    return write


def weights(table):
    return table.groupby("file", sort=False)["weight"].agg(["min", "max"]).to_numpy()


@pytest.mark.filterwarnings("ignore:.*the rows have weights")
@pytest.mark.parametrize(
    "init", [(0.07, 1, 3), (0.07, 5, 2), (-1, 0.07, -4), (0.07, 0.07 / 100, -4), (0.3, 0.07, 1)]
)
def test_files_are_mixed_by_cross_section(init, run, tmp_path):
    """The last but one has weights that sum to it; the last states one that IDWTUP overrules."""
    files = [run("a.lhe", 200, 28), run("b.lhe", 100, *init)]
    expected = np.array([[28 / 200] * 2, [0.07 / 100] * 2])
    np.testing.assert_allclose(weights(masses(files)), expected)
    assert main(["masses", *files, "--luminosity", "3", "-o", str(tmp_path / "a.csv")]) == 0
    np.testing.assert_allclose(weights(pd.read_csv(tmp_path / "a.csv")), 3000 * expected)


@pytest.mark.filterwarnings("error")
def test_two_runs_of_one_process_are_one_unweighted_sample(run):
    files = [run("a.lhe", 200, 28.0, 28.0, -4), run("b.lhe", 100, 28.2, 28.2, -4)]
    np.testing.assert_allclose(weights(masses(files)), 28)
    total = (200 * 28 + 100 * 28.2) / 300
    np.testing.assert_allclose(weights(masses(files, luminosity=1)), 1000 * total / 300)


def test_one_file_keeps_its_weights_unless_a_luminosity_is_given(run):
    path = run("a.lhe", 100, 28, 5)
    assert set(masses(path)["weight"]) == {5}
    np.testing.assert_allclose(masses(path, luminosity=2, max_events=50)["weight"], 56_000 / 50)


def test_a_file_without_a_cross_section_is_named(run, tmp_path, rng):
    files = [
        run("a.lhe", 50, 28),
        write_root(tmp_path / "b.root", branches(random_events(50, rng))),
    ]
    with pytest.warns(UserWarning, match=r"b\.root: states no cross section"):
        masses(files)
    with pytest.raises(InputError, match="which luminosity needs"):
        masses(files, luminosity=1)


def test_joined_files_of_unlike_cross_sections_bring_a_warning(tmp_path, rng):
    texts = (lhe_text(random_events(5, rng), size) for size in (28, 0.07))
    (tmp_path / "a.lhe").write_text("".join(texts))
    with pytest.warns(UserWarning, match="joins files of 0.07 and 28 pb"):
        masses(tmp_path / "a.lhe")

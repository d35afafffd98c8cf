"""The results print as tables, and draw themselves."""

import copy

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import voroedge
from voroedge.commands.cli import main

SUSY, BOX = voroedge.Cascade(350, 300, 250, 200), ([0] * 3, [15000] * 3)


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_fit(ax, rng):
    found = copy.deepcopy(voroedge.fit(SUSY.sample(400, rng), box=BOX, background="uniform"))
    assert "m2 - m4" in repr(found) and "<td" in found._repr_html_()
    assert found.plot(ax, mass="m_jll").get_xlabel() == r"$m_{j\ell\ell}$ [GeV]"
    low, high = found.plot(Figure().add_subplot(), mass="profile").get_xlim()
    assert low < found.masses[0] < high
    with pytest.raises(voroedge.InputError, match="cannot draw m_x; it has m_ll"):
        found.plot(ax, mass="m_x")


def test_a_significance_keeps_names_as_text(ax, rng):
    points = pd.DataFrame(rng.random((300, 2)) ** 2, columns=["<b>", "v"])
    found = voroedge.significance(points, background="uniform", experiments=99)
    assert f"{found.z:.2f}" in repr(found)
    assert "&lt;b&gt;" in found._repr_html_()
    assert found.plot(ax).lines[1].get_xdata()[0] == found.statistic


def test_a_roc_curve(ax):
    curve = voroedge.roc_curve([4, 3, 2, 1], [1, 0, 1, 0])
    assert "0.500" in repr(curve)
    np.testing.assert_array_equal(curve.plot(ax).lines[-1].get_ydata(), curve.edge_efficiency)


def test_the_example_is_copied_but_over_nothing(tmp_path, capsys):
    assert main(["example", str(tmp_path / "new")]) == 0
    signal, _ = capsys.readouterr().out.split()
    assert voroedge.masses(signal, max_events=50).equals(
        voroedge.masses(voroedge.example()[0], max_events=50)
    )
    (tmp_path / "example_ttbar.root").write_text("mine")
    with pytest.raises(voroedge.InputError, match="exists, and is not the example"):
        voroedge.example(tmp_path)
    assert not (tmp_path / "example_sps1a.root").exists()

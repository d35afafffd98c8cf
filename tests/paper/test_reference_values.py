"""Against an independent implementation (Qhull with mirrored points), at its sample sizes."""

import numpy as np
import pytest

from voroedge.paper.scenarios.cell_tables import cell_table
from voroedge.paper.scenarios.kinds import build
from voroedge.paper.scoring.counts import count_variables
from voroedge.paper.scoring.ranking import count_plane, rank_bins
from voroedge.paper.scoring.scores import Scorer, as_tables
from voroedge.tagging.ranked_bins import Plane

VARIABLES = ["rsd", "relative_volume", "volume", "isoperimetric", "n_neighbors"]
SIGMAS, ROUNDING = 4, 0.0005


def measured(paper, name, rho, experiments):
    scenario = build(paper["scenarios"][name], rho)
    cells = cell_table(scenario, scenario.draw_samples(name, paper["seed"], range(experiments)))
    scorer = Scorer(name, rho, paper["seed"], **paper["roc"])
    scores, _ = as_tables(scorer.variables(count_variables([cells])))
    return cells, scorer, scores.set_index("variable")


def assert_agrees(value, error, reference, reference_error=None):
    """Where the reference quotes no error it has ours, from as many experiments."""
    combined = np.hypot(error, reference_error or error)
    assert combined < 0.03
    assert value == pytest.approx(reference, abs=SIGMAS * combined + ROUNDING)


def assert_share_agrees(scores, share):
    assert_agrees(*scores.loc["volume", ["edge_share", "edge_share_error"]], share)


@pytest.mark.parametrize(
    ("name", "experiments", "ginis", "share"),
    [
        ("line", 1000, [0.709, -0.096, 0.437, -0.129, 0.087], 0.077),
        ("sphere", 30, [0.842, -0.201, 0.414, -0.150, -0.055], 0.262),
        ("enhanced_sphere", 30, [0.845, -0.684, -0.085, -0.568, -0.369], 0.446),
    ],
)
def test_toys(paper, name, experiments, ginis, share):
    _, _, scores = measured(paper, name, 6, experiments)
    for variable, gini in zip(VARIABLES, ginis, strict=True):
        assert_agrees(*scores.loc[variable, ["gini", "error"]], gini)
    assert_share_agrees(scores, share)


@pytest.mark.parametrize(
    ("rho", "gini", "error", "share"),
    [
        (1.2, 0.055, 0.015, 0.093),
        (1.5, 0.214, 0.010, 0.105),
        (2, 0.463, 0.012, 0.123),
        (3, 0.678, 0.006, 0.149),
        (4, 0.753, 0.003, 0.167),
    ],
)
def test_susy(paper, rho, gini, error, share):
    _, _, scores = measured(paper, "susy", rho, 10)
    assert_agrees(*scores.loc["rsd", ["gini", "error"]], gini, error)
    assert_share_agrees(scores, share)


def test_fine_bins_flatter_themselves(paper):
    """The reference ranks on 15 experiments and tests on 15 others."""
    cells, scorer, _ = measured(paper, "enhanced_sphere", 6, 30)
    for bins, in_sample, held_out in (20, 0.906, 0.904), (100, 0.918, 0.876):
        counts = count_plane([cells], Plane(bins, 3, 3))
        ranking = rank_bins(counts)
        even = counts[counts["group"] % 2 == 0]
        for column, reference in ("rank_even", in_sample), ("rank_odd", held_out):
            row, _ = scorer.score(column, even, -ranking[column].to_numpy()[even["bin"]])
            assert_agrees(row["gini"], row["error"], reference)


def test_share_of_edge_cells_in_signal_alone(paper):
    scenario = build(paper["scenarios"]["samosa"], np.inf)
    cells = cell_table(scenario, scenario.draw_samples("samosa", paper["seed"], [0]))
    assert_agrees(cells["is_edge"].mean(), cells["is_edge"].sem(), 0.386)

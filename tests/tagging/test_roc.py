import numpy as np
import pandas as pd
import pytest
from scipy import stats

from voroedge import InputError, roc_curve
from voroedge.paper.scoring.counts import count_variables, distribution
from voroedge.paper.scoring.scores import Scorer


def cells_with(values, is_edge, experiment=0):
    columns = {"experiment": experiment, "rsd": values, "is_edge": is_edge, "is_padding": False}
    return pd.DataFrame(columns)


def scored(cells):
    scorer = Scorer("line", 6, 0, 400, 0.1, 0.5, 0.001)
    ((row, _),) = scorer.variables(count_variables([cells]))
    return row


@pytest.mark.parametrize("digits", [0, 1, 9])
def test_gini_is_the_mann_whitney_statistic(rng, digits):
    is_edge = rng.random(3000) < 0.3
    score = (rng.normal(size=3000) + is_edge).round(digits)
    u = stats.mannwhitneyu(score[is_edge], score[~is_edge]).statistic
    expected = 2 * u / (is_edge.sum() * (~is_edge).sum()) - 1
    assert roc_curve(score, is_edge).gini == pytest.approx(expected, abs=1e-12)
    assert roc_curve(-score, is_edge).gini == pytest.approx(-expected, abs=1e-12)


def test_measures_of_a_small_curve():
    # From the top: edge, edge, bulk, edge, bulk, bulk, bulk, edge; and one without a score.
    curve = roc_curve([8, 7, 6, 5, 4, 3, 2, 1, np.nan], [1, 1, 0, 1, 0, 0, 0, 1, 0])
    assert curve.gini == pytest.approx(2 * 11 / 16 - 1)
    assert curve.edge_efficiency_at(0) == 0.5
    assert curve.edge_efficiency_at(0.25) == 0.75
    assert curve.bulk_efficiency_at(0.75) == 0.25
    assert curve.best_s_over_b(0.25) == 3
    assert curve.best_s_over_sqrt_b(0.5) == pytest.approx(3 / np.sqrt(2))


@pytest.mark.parametrize(
    ("score", "is_edge", "message"),
    [([1, 2], [1, 1], "one bulk"), ([1, 2], [1], "shape"), ([1, 2], [0, 2], "true and false")],
)
def test_impossible_curves_are_refused(score, is_edge, message):
    with pytest.raises(InputError, match=message):
        roc_curve(score, is_edge)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_tallies_give_the_gini_of_the_cells(rng, scale):
    is_edge = rng.random(50_000) < 0.2
    values = scale * rng.lognormal(0.3 * is_edge, 0.3)
    row = scored(cells_with(values, is_edge, np.arange(50_000) % 5))
    assert row["gini"] == pytest.approx(roc_curve(values, is_edge).gini, abs=3e-5)
    assert row["edge_share"] == is_edge.mean()


def test_the_error_includes_what_the_cells_of_an_experiment_share(rng):
    def study():
        experiment, is_edge = np.repeat(np.arange(40), 200), rng.random(8000) < 0.3
        separation = rng.normal(0.5, 0.5, 40)[experiment]
        return cells_with(rng.lognormal(separation * is_edge), is_edge, experiment)

    spread = np.std([roc_curve(c["rsd"], c["is_edge"]).gini for c in (study() for _ in range(200))])
    errors = [scored(study())["error"] for _ in range(5)]
    assert np.mean(errors) == pytest.approx(spread, rel=0.25)


def test_padding_enters_no_count():
    cells = cells_with([1.0, 2.0, 3.0], [True, False, False]).assign(is_padding=[0, 0, 1])
    counts = count_variables([cells.astype({"is_padding": bool})])
    assert counts[["edge", "bulk"]].sum().tolist() == [1, 1]


def test_distributions_from_tallies_match_histograms(rng):
    values, is_edge = rng.gamma(4, size=40_000), rng.random(40_000) < 0.5
    edges = np.linspace(0, 12, 25)
    shares = distribution(count_variables([cells_with(values, is_edge)]), "rsd", edges)
    expected = np.histogram(values[is_edge], edges)[0] / is_edge.sum()
    np.testing.assert_allclose(shares["edge"], expected, atol=1e-3)

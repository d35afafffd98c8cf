import numpy as np
import pandas as pd
import pytest

from voroedge.paper.scoring import ranking
from voroedge.paper.scoring.scores import Scorer
from voroedge.tagging.ranked_bins import Plane, best_bins, tagged


def ranked(edge, bulk):
    counts = pd.DataFrame({"group": 0, "bin": range(len(edge)), "edge": edge, "bulk": bulk})
    counts.attrs = {"plane": {"bins": 3, "relative_volume_max": 3, "rsd_max": 3}}
    return ranking.rank_bins(counts)


def test_overflow_goes_to_the_last_bin_and_nan_to_none():
    cells = pd.DataFrame({"relative_volume": [0, 1.5, 99, 1], "rsd": [0, 99, 0.6, np.nan]})
    assert Plane(3, 3, 1.5).bin_of(cells).tolist() == [0, 5, 7, -1]


def test_pure_bins_tie_with_the_extremes_and_empty_ones_come_last():
    table = ranked(edge=[5, 8, 2, 1, 0], bulk=[0, 2, 2, 9, 4])
    np.testing.assert_allclose(np.exp(table["log_s_over_b"][:5]), [4, 4, 1, 1 / 9, 1 / 9])
    assert table["rank"].tolist() == [1.5, 1.5, 3, 4.5, 4.5, 7.5, 7.5, 7.5, 7.5]


def test_of_tied_bins_the_fuller_one_is_taken_first():
    table = ranked(edge=[5, 8, 2], bulk=[0, 2, 2])
    assert best_bins(table, 2)["bin"].tolist() == [1, 0]
    cells = pd.DataFrame({"relative_volume": 0.5, "rsd": [0.5, 1.5, 2.5]})
    assert tagged(cells, table, 1).tolist() == [False, True, False]


def test_averaging_takes_the_mean_of_ranks():
    tables = [ranked([3, 2, 1], [1, 1, 1]), ranked([1, 90, 5], [1, 1, 1])]
    assert ranking.average_rankings(tables)["rank"][:3].tolist() == [2, 1.5, 2.5]


def test_held_out_gini_sees_through_a_ranking_of_noise(rng):
    count = 20_000
    cells = pd.DataFrame(rng.random((count, 2)), columns=["relative_volume", "rsd"]).assign(
        experiment=np.arange(count) % 20, is_edge=rng.random(count) < 0.5, is_padding=False
    )
    counts = ranking.count_plane([cells], Plane(50, 1, 1))
    scorer = Scorer("line", 6, 0, 100, 0.1, 0.5, 0.001)
    scored = scorer.ranking(counts, ranking.rank_bins(counts), "own")
    gini = {row["variable"]: row["gini"] for row, _ in scored}
    assert gini["own_50x50_in_sample"] > 0.3
    assert gini["own_50x50_held_out"] == pytest.approx(0, abs=0.05)

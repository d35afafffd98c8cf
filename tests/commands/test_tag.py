import warnings

import numpy as np
import pandas as pd
import pytest

from support import lhe
from voroedge import Cascade, InputError, fold, masses, roc_curve, tag, tessellate
from voroedge.paper.scenarios.kinds import build, sample_settings
from voroedge.tagging.taggers import shipped_ranking

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def frame(rng):
    return pd.DataFrame(rng.random((300, 3)), columns=list("abc"))


def test_rows_keep_their_order_and_get_their_cells_features(frame):
    table = tag(frame.set_axis(range(300, 0, -1)), columns=["c", "a"])
    features = tessellate(frame[["c", "a"]]).features()
    assert list(table) == [*frame, *features, "score", "tagged"]
    pd.testing.assert_frame_equal(table[[*frame, *features]], frame.join(features))
    pd.testing.assert_frame_equal(tag(frame, columns="3,1"), table)


@pytest.mark.parametrize("dimension", [2, 3])
def test_about_one_uniform_cell_in_a_hundred_is_tagged(rng, dimension):
    assert 0.005 < tag(rng.random((30_000, dimension)))["tagged"].mean() < 0.015


def test_both_taggers_find_a_cascades_boundary(paper, rng):
    scenario = build(paper["scenarios"]["susy"], 4)
    points, box = scenario.sample(rng, 0)[list(scenario.axes)], ([0] * 3, [15000] * 3)
    is_edge = tessellate(points, box).crossed_by(scenario.side)
    for tagger, purity in ("rsd", 0.6), ("bins", 0.9):
        table = tag(points, box=box, tagger=tagger)
        assert roc_curve(table["score"], is_edge).gini > 0.7
        assert is_edge[table["tagged"]].mean() > purity
        assert table["score"][table["tagged"]].min() > table["score"][~table["tagged"]].max()
    assert table["score"][table["tagged"]].nunique() == 5


def test_the_shipped_ranking_comes_from_the_default_study(paper):
    susy, shipped = paper["scenarios"]["susy"], shipped_ranking().attrs
    assert shipped["made_from"] == sample_settings(susy, "rho", "experiments") | {
        "seed": paper["seed"]
    }
    assert shipped["plane"] == susy["plane"] | {"bins": susy["bins"][0]}


def test_points_outside_the_box_keep_their_rows(frame):
    box, inside = ([0, 0, 0], [0.5, 1, 1]), frame["a"] <= 0.5
    with pytest.warns(UserWarning, match=f"{(~inside).sum()} of 300 points lie outside"):
        table = tag(frame, box=box)
    assert table[~inside].loc[:, "volume":"score"].isna().all(axis=None)
    assert not table["tagged"][~inside].any()
    np.testing.assert_array_equal(table["rsd"][inside], tag(frame[inside], box=box)["rsd"])
    with pytest.raises(InputError, match="all 300 points lie outside"):
        tag(frame, box=([2] * 3, [3] * 3))


def test_unequal_spans_warn_until_scaled(frame):
    stretched = frame * [1, 1000, 1]
    with pytest.warns(UserWarning, match="b spans .* times as much.*--scale"):
        tag(stretched)
    np.testing.assert_allclose(tag(stretched, scale=True)["rsd"], tag(frame, scale=True)["rsd"])


def test_equal_weights_change_nothing(frame):
    pd.testing.assert_frame_equal(tag(frame.assign(weight=0.3)).drop(columns="weight"), tag(frame))


@pytest.mark.parametrize("tagger", ["rsd", "multiscale"])
def test_weights_draw_an_edge_and_weaken_one(tagger, rng):
    warnings.filterwarnings("ignore", ".*points count as")

    def share_tagged(points, weights):
        found = tag(pd.DataFrame(points, columns=[*"xy"]).assign(weight=weights), tagger=tagger)
        np.testing.assert_allclose(found["density"], weights / found["volume"])
        return found["tagged"][np.abs(points[:, 0] - 0.5) < 0.008].mean()

    flat = rng.random((6000, 2))
    stepped = np.vstack([flat[:1000], flat[1000:] * [0.5, 1]])
    assert share_tagged(flat, np.where(flat[:, 0] < 0.5, 11, 1)) > 0.3
    evened = share_tagged(stepped, np.where(stepped[:, 0] < 0.5, 1, 11))
    assert evened < 0.75 * share_tagged(stepped, np.where(stepped[:, 0] < 0.5, 4, 1))


def test_negative_weights_give_every_cell_a_score(frame, rng):
    with pytest.warns(UserWarning, match="points count as"):
        found = tag(frame.assign(weight=rng.choice([1, 0, -1], 300, p=[0.8, 0.05, 0.15])))
    assert np.isfinite(found["score"]).all() and (found["relative_volume"] > 0).all()
    with pytest.raises(InputError, match="the weights in the box sum to -300"):
        tag(frame.assign(weight=-1))


def test_tagging_a_result_again_loses_no_column(frame):
    first = tag(frame)
    with pytest.warns(UserWarning, match="input_volume"):
        second = tag(first, columns=["a", "b"])
    np.testing.assert_array_equal(second["input_score"], first["score"])


def test_events_are_folded_whether_read_directly_or_through_a_table(tmp_path, rng):
    events = tmp_path / "a.lhe"
    lhe.write_cascades(events, Cascade(350, 300, 250, 200), 200, rng)
    direct, unfolded = tag(events), ["m2_jl_near", "m2_ll", "m2_jl_far"]
    np.testing.assert_allclose(direct["volume"], tessellate(fold(direct[unfolded])).volumes)
    np.testing.assert_allclose(
        tag(events, columns=unfolded)["volume"], tessellate(direct[unfolded]).volumes
    )
    for name in "m.csv", "m.parquet", "m.root":
        masses(events, tmp_path / name)
        np.testing.assert_array_equal(tag(tmp_path / name)["score"], direct["score"])


def test_several_files_are_one_sample(frame, tmp_path):
    frame[:100].to_csv(tmp_path / "a.csv", index=False)
    frame[100:][list("cab")].rename(columns=str.upper).to_parquet(
        tmp_path / "b.parquet", index=False
    )
    table = tag([tmp_path / "a.csv", tmp_path / "b.parquet"])
    assert table["file"].str.endswith("a.csv").sum() == 100
    pd.testing.assert_frame_equal(table.drop(columns="file"), tag(frame))


def test_event_cuts_on_a_table_are_refused(frame, tmp_path):
    frame.to_csv(tmp_path / "a.csv")
    with pytest.raises(InputError, match="jet_pt applies to event files only"):
        tag(tmp_path / "a.csv", jet_pt=30)

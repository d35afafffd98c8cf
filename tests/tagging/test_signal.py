"""The tagger `signal`: the boundary of an excess, and nothing of its background's."""

import numpy as np
import pandas as pd
import pytest

from support import toys
from voroedge import Cascade, InputError, example, tag
from voroedge.commands.cli import main
from voroedge.plots.surface import crest
from voroedge.voronoi.box import Box

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CENTRE, RADIUS = 0.55, 0.22


def background(count, dimension, rng):
    """With a sharp step of its own, at x = 0.2."""
    points = rng.random((count, dimension))
    points[: count // 3, 0] *= 0.2
    return points


def ball(count, dimension, rng):
    ways = rng.normal(size=(count, dimension))
    radii = RADIUS * rng.random((count, 1)) ** (1 / dimension)
    return CENTRE + radii * ways / np.linalg.norm(ways, axis=1, keepdims=True)


def from_rim(table):
    axes = [name for name in "xyz" if name in table]
    return np.abs(np.linalg.norm(table[axes].to_numpy() - CENTRE, axis=1) - RADIUS)


@pytest.mark.parametrize("dimension", [2, 3])
def test_it_tags_the_whole_rim_of_an_excess_and_not_the_backgrounds_step(dimension, rng):
    data = np.vstack([background(6000, dimension, rng), ball(2500, dimension, rng)])
    control, box = background(6000, dimension, rng), ([0] * dimension, [1] * dimension)
    tagged = tag(data, tagger="signal", background=control, box=box).query("tagged")
    assert len(tagged) > 200 and (from_rim(tagged) < 0.1).mean() > 0.95
    angles = np.arctan2(tagged["y"] - CENTRE, tagged["x"] - CENTRE)
    assert np.histogram(angles, 8, (-np.pi, np.pi))[0].min() > 5
    others = tag(data, tagger="blurred", box=box).query("tagged")
    assert (np.abs(others["x"] - 0.2) < 0.05).sum() > 50 > 5 * (tagged["x"] < 0.25).sum()


def test_it_finds_a_small_excess_on_axes_of_any_scale(rng):
    units = np.array([1e4, 1e-2])
    data = np.vstack([rng.exponential(2, (5000, 2)), ball(1500, 2, rng)]) * units
    table = tag(data, tagger="signal", background=rng.exponential(2, (5000, 2)) * units)
    lower, upper = table.attrs["box"] / units
    assert (lower < CENTRE - RADIUS).all() and (upper > CENTRE + RADIUS).all() and upper.max() < 2
    assert len(table) == len(data) and table["score"].isna().sum() > 3000
    tagged = table.query("tagged")
    assert len(tagged) > 100 and np.median(from_rim(tagged[["x", "y"]] / units)) < 0.04


def test_an_excess_that_is_only_in_the_weights_is_tagged(rng):
    data = pd.DataFrame(rng.random((8000, 2)), columns=["x", "y"])
    data["weight"] = np.where(np.hypot(*(data.to_numpy() - CENTRE).T) < RADIUS, 1.5, 0.5)
    tagged = tag(data, tagger="signal", background=rng.random((8000, 2))).query("tagged")
    assert len(tagged) > 100 and np.median(from_rim(tagged)) < 0.04


def test_without_an_excess_it_tags_nothing_and_says_so(rng):
    for _ in range(5):
        table = tag(toys.records(toys.ttbar(1500, rng)), tagger="signal")
        assert not table["tagged"].any() and not table["score"].any()
        assert "there is no excess" in table.attrs["message"]


def test_a_flat_excess_has_few_tags_inside_whatever_the_threshold(rng):
    """The false-discovery rate alone has to see to that."""
    data = np.vstack([rng.random((3000, 2)), rng.random((6000, 2)) * [0.15, 1]])
    control, box = rng.random((6000, 2)), ([0, 0], [1, 1])
    tagged = tag(data, tagger="signal", background=control, box=box, threshold=-1).query("tagged")
    assert len(tagged) > 500 and (tagged["x"] > 0.5).mean() < 0.05


def test_the_example_needs_no_flag(tmp_path, capsys):
    files, picture = list(map(str, example())), tmp_path / "p.png"
    flags = ["-o", str(tmp_path / "t.csv"), "--tagger", "signal", "--plot", str(picture)]
    assert main(["tag", *files, *flags]) == 0
    assert "false-discovery rate of 5%" in capsys.readouterr().err
    tagged = pd.read_csv(tmp_path / "t.csv").query("tagged")
    endpoints = Cascade(540, 177, 143, 96).endpoints
    assert len(tagged) > 1000 and picture.stat().st_size > 100_000
    assert tagged["m2_ll"].quantile(0.98) == pytest.approx(endpoints[1], rel=0.15)
    assert tagged["m2_jl_high"].quantile(0.995) == pytest.approx(endpoints.max(), rel=0.2)


def test_another_tagger_points_to_it_on_events_from_a_detector(tmp_path, capsys):
    assert main(["tag", str(example()[0]), "-o", str(tmp_path / "t.csv")]) == 0
    assert "--tagger signal" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tagger": "rsd"}, "only the tagger signal takes a background"),
        ({"slices": [0.5], "plot": "p.png"}, "nothing to slice"),
        ({"slices": list(range(10))}, "one to 9 numbers"),
        ({"columns": ["x"]}, "2 or 3 columns"),
    ],
)
def test_bad_requests_are_refused(options, cause, rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = {"tagger": "signal", "background": rng.random((300, 2))} | options
    with pytest.raises(InputError, match=cause):
        tag(rng.random((300, 2)), "t.csv", **settings)
    assert not list(tmp_path.iterdir())


def test_the_surface_follows_the_crest_of_the_scores(rng):
    points, view = rng.random((30_000, 3)), Box(np.zeros(3), np.ones(3))
    score = np.exp(-(((np.linalg.norm(points - 0.5, axis=1) - 0.3) / 0.06) ** 2))
    corners, triangles = crest(points, score, score > 0.4, view, np.ones(3))
    assert np.linalg.norm(corners - 0.5, axis=1) == pytest.approx(0.3, abs=0.03)
    first, second = (corners[triangles[:, k]] - corners[triangles[:, 0]] for k in (1, 2))
    area = np.linalg.norm(np.cross(first, second), axis=1).sum() / 2
    assert area == pytest.approx(4 * np.pi * 0.3**2, rel=0.15)
    assert not len(crest(points, 0 * score, score > 2, view, np.ones(3))[1])

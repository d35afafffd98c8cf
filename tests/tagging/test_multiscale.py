import json

import numpy as np
import pytest

from voroedge import Cascade, InputError, roc_curve, tag, tessellate
from voroedge.tagging.multiscale.graph import Graph
from voroedge.tagging.multiscale.network import multiscale_scores, read_model, write_model
from voroedge.validation.taggers.baselines import centroids, gradient_scores
from voroedge.validation.training import blurred_samples, random_shapes, samples
from voroedge.validation.training.train import train
from voroedge.voronoi.box import Box


def unit_box(dimension):
    return np.zeros(dimension), np.ones(dimension)


def scores(points, box):
    return tag(points, box=box, tagger="multiscale")["score"].to_numpy()


def test_it_finds_a_faint_cascade_that_rsd_misses(rng):
    cascade, box = Cascade(350, 300, 250, 200), ([0] * 3, [15000] * 3)
    points = np.vstack([cascade.sample(1870, rng), rng.uniform(0, 15000, (20000, 3))])
    table = tag(points, box=box, tagger="multiscale")
    is_edge = tessellate(points, box).crossed_by(cascade.contains)
    assert roc_curve(table["score"], is_edge).gini > 0.7 > 2 * roc_curve(table["rsd"], is_edge).gini


@pytest.mark.parametrize("tagger", ["multiscale", "blurred"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_one_percent_of_a_uniform_sample_is_tagged(dimension, tagger, rng):
    table = tag(rng.random((40000, dimension)), box=unit_box(dimension), tagger=tagger)
    assert 0.003 < table["tagged"].mean() < 0.03


@pytest.mark.parametrize("dimension", [2, 3])
def test_scores_know_no_unit_origin_direction_or_order(dimension, rng):
    points = samples.training_sample(dimension, rng).points[-1500:]
    order = rng.permutation(len(points))
    moved = 5e4 - 1e3 * points[order, ::-1]
    again = scores(moved, ([4.9e4] * dimension, [5e4] * dimension))
    assert again == pytest.approx(scores(points, unit_box(dimension))[order], abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*duplicates")
@pytest.mark.parametrize("points", [[[0.5, 0.5]], [[0.2, 0.2, 0.2]] * 2 + [[0.7, 0.2, 0.2]]])
def test_the_smallest_samples_get_scores(points):
    found = scores(np.array(points), unit_box(len(points[0])))
    assert ((found >= 0) & (found <= 1)).all()


def test_averaging_agrees_with_the_neighbour_matrix(rng):
    cells = tessellate(rng.random((500, 3)))
    graph, cell = Graph.of(cells._diagram), cells._diagram.cell_of_row
    values, result = graph.rows(), graph.rows()
    values[cell] = rng.random(values[cell].shape)
    graph.average(values, into=result)
    sums = cells.neighbors @ values[cell] + values[cell]
    assert result[cell] == pytest.approx(
        sums / (cells.neighbors.sum(axis=1) + 1)[:, None], rel=1e-5
    )


def test_training_sees_neither_the_spectra_nor_the_shapes_that_test_it(paper, rng):
    def is_left_out(masses):
        return any(low < masses[2] / masses[1] < high for low, high in samples.LEFT_OUT_RATIOS)

    assert all(is_left_out(one["masses"]) for one in paper["extensions"]["spectra"].values())
    assert not any(is_left_out(samples._random_cascade(rng).masses) for _ in range(300))
    assert not set(random_shapes.TRAINED_ON) & set(random_shapes.LEFT_OUT.values())


def test_the_training_on_blurred_edges_sees_no_spectrum_that_tests_it(paper, rng):
    samples = [paper["simulation"]["samples"][name] for name in paper["collider"]["spectra"]]
    tested = np.array([one["masses"][2] / one["masses"][1] for one in samples])
    for _ in range(500):
        cascade = blurred_samples.random_spectrum(rng)
        assert np.abs(cascade.m3 / cascade.m2 - tested).min() > 0.015
    for dimension in [2] * 3 + [3] * 8:
        points = blurred_samples.blurred_sample(dimension, rng).points
        assert points.shape[1] == dimension and 0 <= points.min() < points.max() <= 1


def test_a_trained_network_survives_its_file_and_has_learnt(tmp_path, rng):
    path, network = tmp_path / "model.json", train(2, samples=60, epochs=6, seed=1)
    write_model({"2": network.as_plain()}, path)
    sample = samples.body(random_shapes.cube(2, rng), "step", samples.flat, 2000, 6, 2, rng)
    cells = tessellate(sample.points, unit_box(2))
    before, after = (
        multiscale_scores(cells, cells.features(), one) for one in (network, read_model(path)[2])
    )
    assert after == pytest.approx(before, abs=1e-3)
    assert roc_curve(after, cells.crossed_by(sample.side)).gini > 0.7
    path.write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match=r"model\.json: model format 2"):
        read_model(path)


@pytest.mark.parametrize("dimension", [2, 3])
def test_lloyds_centroids_are_the_means_of_the_cells(dimension, rng):
    points, probes = rng.random((30, dimension)), rng.random((200_000, dimension))
    nearest = ((probes[:, None] - points) ** 2).sum(axis=2).argmin(axis=1)
    means = [probes[nearest == row].mean(axis=0) for row in range(30)]
    found = centroids(points, tessellate(points, unit_box(dimension)), Box.cube(0, 1, dimension))
    assert np.linalg.norm(found - means, axis=1).mean() < 0.03 * 30 ** (-1 / dimension)


def test_the_neighbour_gradient_sees_a_step_but_no_wall(rng):
    points = np.vstack([rng.random((3000, 2)), rng.random((9000, 2)) * [0.5, 1]])
    score, x = gradient_scores(points, Box.cube(0, 1, 2))["knn_128"], points[:, 0]
    assert score[abs(x - 0.5) < 0.01].mean() > 4 * score[x < 0.01].mean()

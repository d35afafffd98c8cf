import numpy as np
import pytest
from scipy.spatial import KDTree

from support.mirror import mirrored_cells, neighbor_pairs, polygon_area
from voroedge import InputError, tessellate

LOWER, UPPER = np.array([-1.0, 2.0, 0.0]), np.array([2.0, 3.0, 0.5])


def random_cells(rng, dimension, count=400):
    box = LOWER[:dimension], UPPER[:dimension]
    points = rng.uniform(*box, (count, dimension))
    return points, box, tessellate(points, box)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("count", [5, 40, 400])
def test_cells_agree_with_mirrored_points(rng, dimension, count):
    points, box, cells = random_cells(rng, dimension, count)
    expected = mirrored_cells(points, *box)
    np.testing.assert_allclose(cells.volumes, expected["volumes"], rtol=1e-9)
    np.testing.assert_allclose(cells.surfaces, expected["surfaces"], rtol=1e-9)
    np.testing.assert_array_equal(cells.on_wall, expected["on_wall"])
    assert neighbor_pairs(cells) == expected["pairs"]
    assert (cells.neighbors != cells.neighbors.T).nnz == 0


@pytest.mark.parametrize("dimension", [2, 3])
def test_edge_cells_have_vertices_on_both_sides(rng, dimension):
    points, box, cells = random_cells(rng, dimension)

    def inside(positions):
        return np.linalg.norm(positions - box[0], axis=1) < 1.3

    sides = [inside(corners) for corners in mirrored_cells(points, *box)["vertices"]]
    expected = [side.any() and not side.all() for side in sides]
    assert 10 < sum(expected) < 200
    np.testing.assert_array_equal(cells.crossed_by(inside), expected)


def test_features_of_three_strips():
    # Widths 1.5, 2.5 and 6, all of height 1.
    table = tessellate([[1, 0.5], [2, 0.5], [6, 0.5]], ([0, 0], [10, 1])).features()
    np.testing.assert_allclose(table["volume"], [1.5, 2.5, 6])
    np.testing.assert_allclose(table["surface"], [5, 7, 14])
    np.testing.assert_allclose(table["isoperimetric"][0], 4 * np.pi * 1.5 / 25)
    np.testing.assert_allclose(table["relative_volume"], [1.5 / 2.5, 2.5 / 3.75, 6 / 2.5])
    np.testing.assert_allclose(table["rsd"], [np.nan, np.std([1.5, 6], ddof=1) / 3.75, np.nan])
    assert table["n_neighbors"].tolist() == [1, 2, 1]
    assert table["on_wall"].all()


def test_isoperimetric_quotient_of_a_cube():
    table = tessellate([[0.3, 0.4, 0.5]], ([0, 0, 0], [1, 1, 1])).features()
    assert table["isoperimetric"][0] == pytest.approx(np.sqrt(np.pi / 6))


@pytest.mark.parametrize(
    ("dimension", "faces", "variance", "surface"),
    [(2, 6, 0.2802, 4), (3, 2 + 48 * np.pi**2 / 35, 0.1790, 5.821)],
)
def test_poisson_voronoi_constants(rng, dimension, faces, variance, surface):
    side, margin = {2: (100, 4), 3: (22, 3)}[dimension]
    box = np.zeros(dimension), np.full(dimension, side)
    runs = []
    for _ in range(12):
        points = rng.uniform(*box, (rng.poisson(side**dimension), dimension))
        inner = ((points > margin) & (points < side - margin)).all(axis=1)
        table = tessellate(points, box).features()[inner]
        spread = ((table["volume"] - 1) ** 2).mean()
        runs.append([table["n_neighbors"].mean(), spread, table["surface"].mean()])
    expected = np.array([faces, variance, surface])
    error = np.std(runs, axis=0, ddof=1) / np.sqrt(len(runs))
    assert (error < 0.015 * expected).all()
    assert (np.abs(np.mean(runs, axis=0) - expected) < 4 * error).all()


def test_polygons_have_the_cells_areas(rng):
    _, _, cells = random_cells(rng, 2)
    np.testing.assert_allclose([polygon_area(p) for p in cells.vertices()], cells.volumes)


@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("height", [0, 0.37, 0.5, 1])
def test_a_slice_tiles_the_plane_with_the_nearest_points_cells(rng, axis, height):
    points, _, cells = random_cells(rng, 3)
    level = LOWER[axis] + height * (UPPER - LOWER)[axis]
    cut, polygons = cells.slice(axis, level)
    areas = np.array([polygon_area(polygon) for polygon in polygons])
    assert (areas > 0).all()
    assert areas.sum() == pytest.approx(np.delete(UPPER - LOWER, axis).prod(), rel=1e-12)
    centres = np.insert([polygon.mean(axis=0) for polygon in polygons], axis, level, axis=1)
    np.testing.assert_array_equal(KDTree(points).query(centres)[1], cut)


def test_a_slice_outside_the_box_is_refused(rng):
    with pytest.raises(InputError, match="misses the box"):
        random_cells(rng, 3)[2].slice(2, 0.6)


@pytest.mark.parametrize(
    ("points", "box", "message"),
    [
        ([1, 2, 3], None, "shape"),
        ([[0, 0], [1, np.nan], [np.inf, 1]], None, "2 of 3 points hold NaN.*row 1"),
        ([[0, 0], [1, 1], [2, 0]], ([0, 0], [1, 1]), "1 of 3 points lie outside.*row 2"),
        ([[0, 0], [1, 0]], None, "width"),
        ([[0, 0], [1, 1]], ([0, 0, 0], [1, 1, 1]), "2 values"),
    ],
)
def test_bad_points_are_refused(points, box, message):
    with pytest.raises(InputError, match=message):
        tessellate(points, box)

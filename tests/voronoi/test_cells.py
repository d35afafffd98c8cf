import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from support.mirror import mirrored_cells, neighbor_pairs, polygon_area
from voroedge import InputError, tessellate

ENGINES = pytest.mark.parametrize("engine", ["numba", "qhull"])
LOWER, UPPER = np.array([-1.0, 2.0, 0.0]), np.array([2.0, 3.0, 0.5])


def random_cells(rng, dimension, count=400, engine="numba"):
    box = LOWER[:dimension], UPPER[:dimension]
    points = rng.uniform(*box, (count, dimension))
    return points, box, tessellate(points, box, engine=engine)


@ENGINES
@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("count", [5, 40, 400])
def test_cells_agree_with_mirrored_points(rng, dimension, count, engine):
    points, box, cells = random_cells(rng, dimension, count, engine)
    expected = mirrored_cells(points, *box)
    np.testing.assert_allclose(cells.volumes, expected["volumes"], rtol=1e-9)
    np.testing.assert_allclose(cells.surfaces, expected["surfaces"], rtol=1e-9)
    np.testing.assert_array_equal(cells.on_wall, expected["on_wall"])
    assert neighbor_pairs(cells) == expected["pairs"]
    assert (cells.neighbors != cells.neighbors.T).nnz == 0
    for ours, theirs in zip(cells.vertices(), expected["vertices"], strict=True):
        assert KDTree(ours).query(theirs)[0].max() < 1e-9
        assert KDTree(theirs).query(ours)[0].max() < 1e-9


@ENGINES
@pytest.mark.parametrize("dimension", [2, 3])
def test_edge_cells_have_vertices_on_both_sides(rng, dimension, engine):
    points, box, cells = random_cells(rng, dimension, engine=engine)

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


@pytest.mark.parametrize("dimension", [2, 3])
def test_plot_colours_each_polygon_by_its_own_cell(rng, dimension):
    points, _, cells = random_cells(rng, dimension)
    ax = Figure().add_subplot()
    assert cells.plot(ax=ax, color="volume") is ax
    (drawn,) = ax.collections
    centres = [[*path.vertices.mean(axis=0), 0.25][:dimension] for path in drawn.get_paths()]
    nearest = KDTree(points).query(centres)[1]
    np.testing.assert_allclose(drawn.get_array(), cells.volumes[nearest])
    assert (ax.get_xlim(), ax.get_ylim()) == ((-1, 2), (2, 3))

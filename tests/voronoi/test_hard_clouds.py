"""The default engine on degenerate and extreme points, against Qhull and exact fractions."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import ConvexHull, KDTree

from support import clouds
from support.mirror import neighbor_pairs, polygon_area
from support.rational import rational_cells
from voroedge import InputError, tessellate
from voroedge.voronoi.compiled import delaunay, engine, memory

pytestmark = pytest.mark.filterwarnings("error")
DIMENSIONS = pytest.mark.parametrize("dimension", [2, 3])
EVERY_KIND = pytest.mark.parametrize("kind", clouds.CLOUDS)


def unit_box(dimension):
    return np.zeros(dimension), np.ones(dimension)


def cells_of(kind, rng, count, dimension):
    points = clouds.CLOUDS[kind](rng, count, dimension)
    return points, tessellate(points, unit_box(dimension))


def assert_exact(points, box, rtol=1e-11):
    cells = tessellate(points, box)
    volumes, surfaces, widths = rational_cells(points, *box)
    np.testing.assert_allclose(cells.volumes, volumes, rtol=rtol)
    np.testing.assert_allclose(cells.surfaces, surfaces, rtol=rtol)
    # Narrower faces are what rounding opens in a lattice or at the centre of a sphere.
    faces = [key for key, width in widths.items() if width > 2e-12 * np.ptp(box, axis=0).max()]
    pairs = {(cell, other) for cell, other in faces if isinstance(other, int) and cell < other}
    assert neighbor_pairs(cells) == pairs
    at_wall = {cell for cell, other in faces if not isinstance(other, int)}
    assert set(np.flatnonzero(cells.on_wall)) == at_wall


@DIMENSIONS
@EVERY_KIND
def test_against_exact_fractions(rng, kind, dimension):
    assert_exact(clouds.CLOUDS[kind](rng, 24, dimension), unit_box(dimension))


@DIMENSIONS
@pytest.mark.parametrize("count", [1, 2, 3])
def test_one_two_or_three_points(rng, count, dimension):
    for _ in range(15):
        # On walls, at corners, in a row: all by chance.
        points = np.unique(rng.choice([0, 0.25, 0.7, 1], (count, dimension)), axis=0)
        assert_exact(points, unit_box(dimension))


@DIMENSIONS
@pytest.mark.parametrize("thickness", [1e-4, 1e-9])
def test_a_thin_box(rng, thickness, dimension):
    upper = np.array([thickness, 1, 1][:dimension])
    assert_exact(upper * rng.random((20, dimension)), (0 * upper, upper))


@DIMENSIONS
@pytest.mark.parametrize("kind", clouds.ORDINARY)
def test_against_qhull(rng, kind, dimension):
    for count in 50, 300:
        points, cells = cells_of(kind, rng, count, dimension)
        with warnings.catch_warnings(action="ignore"):
            reference = tessellate(points, unit_box(dimension), engine="qhull")
        # On points in a row or a ring Qhull itself is this far from the exact answer.
        np.testing.assert_allclose(cells.volumes, reference.volumes, rtol=1e-6)
        np.testing.assert_array_equal(cells.on_wall, reference.on_wall)
        assert neighbor_pairs(cells) == neighbor_pairs(reference)


@DIMENSIONS
def test_random_points_match_qhull_to_nine_digits(rng, dimension):
    points, cells = cells_of("uniform", rng, 10_000, dimension)
    reference = tessellate(points, unit_box(dimension), engine="qhull")
    pd.testing.assert_frame_equal(cells.features(), reference.features(), rtol=1e-9, atol=0)
    assert neighbor_pairs(cells) == neighbor_pairs(reference)


@DIMENSIONS
def test_qhull_says_when_points_are_too_close_for_it(rng, dimension):
    box = unit_box(dimension)
    with pytest.warns(UserWarning, match="Qhull loses digits"):
        tessellate(clouds.close_pairs(rng, 10, dimension), box, engine="qhull")
    with pytest.warns(UserWarning), pytest.raises(InputError, match="too close"):
        tessellate(clouds.EXTREME["cluster_1e-9"](rng, 200, dimension), box, engine="qhull")


@DIMENSIONS
@pytest.mark.parametrize("kind", ["uniform", "lattice", "turned_lattice", "two_digits"])
@pytest.mark.parametrize(("scale", "shift"), [(1, 1e6), (1e-9, 0), (1e12, 0), (1e-9, -1e-6)])
@pytest.mark.parametrize("engine", ["numba", "qhull"])
def test_place_and_scale_change_nothing(rng, kind, scale, shift, dimension, engine):
    points, cells = cells_of(kind, rng, 200, dimension)
    box = np.array(unit_box(dimension)) * scale + shift
    moved = tessellate(points * scale + shift, box, engine=engine)
    np.testing.assert_allclose(moved.volumes / scale**dimension, cells.volumes, rtol=1e-6)
    assert neighbor_pairs(moved) == neighbor_pairs(cells)


@DIMENSIONS
def test_a_lattice_has_plain_cubes(rng, dimension):
    _, cells = cells_of("lattice", rng, 10**dimension, dimension)
    np.testing.assert_allclose(cells.volumes, 0.1**dimension, rtol=1e-13)
    assert (
        cells.features()["n_neighbors"][~cells.on_wall].tolist() == [2 * dimension] * 8**dimension
    )
    assert {len(vertices) for vertices in cells.vertices()} == {2**dimension}


@DIMENSIONS
def test_points_on_a_sphere_neighbour_as_on_its_surface(rng, dimension):
    points, cells = cells_of("sphere", rng, 1000, dimension)
    facets = np.sort(ConvexHull(points).simplices).tolist()
    assert neighbor_pairs(cells) == {(a, b) for row in facets for a in row for b in row if a < b}


@EVERY_KIND
def test_slices_tile_the_plane(rng, kind):
    _, cells = cells_of(kind, rng, 216, 3)
    # In the lattices, some of these planes hold faces and others points.
    for axis, level in (0, 0), (1, 0.25), (2, 1 / 3), (0, 0.4), (1, 0.5), (2, 1):
        areas = [polygon_area(polygon) for polygon in cells.slice(axis, level)[1]]
        assert min(areas) > 0
        assert sum(areas) == pytest.approx(1, abs=1e-11)


@EVERY_KIND
def test_3d_vertices_span_the_cells(rng, kind):
    points, cells = cells_of(kind, rng, 60, 3)
    hulls = [
        ConvexHull(at - point).volume for at, point in zip(cells.vertices(), points, strict=True)
    ]
    np.testing.assert_allclose(hulls, cells.volumes, rtol=1e-5)


@DIMENSIONS
@pytest.mark.parametrize("kind", ["uniform", "on_walls", "two_digits", "cluster_1e-9"])
def test_threads_change_no_bit(rng, kind, dimension, monkeypatch):
    monkeypatch.setattr(engine, "FEWEST_POINTS_FOR_A_THREAD", 100)
    monkeypatch.setattr(delaunay, "FEWEST_SITES_FOR_HALVES", 100)
    points, cells = cells_of(kind, rng, 5000, dimension)
    for threads in 2, 5:
        other = tessellate(points, unit_box(dimension), threads=threads)
        pd.testing.assert_frame_equal(other.features(), cells.features(), check_exact=True)


@DIMENSIONS
def test_nothing_depends_on_what_new_memory_holds(rng, dimension, monkeypatch):
    monkeypatch.setattr(delaunay, "FEWEST_SITES_FOR_HALVES", 100)
    points, cells = cells_of("uniform", rng, 3000, dimension)
    empty = memory.empty

    def soiled(*arguments):
        array = empty(*arguments)
        array.view(np.uint8).fill(0xEE)
        return array

    monkeypatch.setattr(memory, "empty", soiled)
    other = tessellate(points, unit_box(dimension))
    pd.testing.assert_frame_equal(other.features(), cells.features(), check_exact=True)
    assert all(map(np.array_equal, other.vertices(), cells.vertices()))


@DIMENSIONS
@pytest.mark.parametrize("kind", clouds.CLOUDS)
def test_insertion_in_halves_gives_the_same_cells(rng, kind, dimension, monkeypatch):
    points, cells = cells_of(kind, rng, 700, dimension)
    monkeypatch.setattr(engine, "FEWEST_POINTS_FOR_A_THREAD", 20)
    monkeypatch.setattr(delaunay, "FEWEST_SITES_FOR_HALVES", 20)
    other = tessellate(points, unit_box(dimension), threads=2)
    np.testing.assert_allclose(other.volumes, cells.volumes, rtol=1e-6)
    assert (other.neighbors != cells.neighbors).nnz == 0


@DIMENSIONS
@pytest.mark.parametrize("engine", ["numba", "qhull"])
def test_duplicates_split_one_cell(rng, dimension, engine):
    distinct, single = cells_of("uniform", rng, 50, dimension)
    source = rng.permutation([*range(50), 3, 3, 3, 7])
    with pytest.warns(UserWarning, match="4 of 54 points are duplicates") as caught:
        cells = tessellate(distinct[source], unit_box(dimension), engine=engine)
    assert len(caught) == 1
    shares, around = single.volumes / np.bincount(source), single.neighbors.toarray()
    np.testing.assert_allclose(cells.volumes, shares[source])
    np.testing.assert_array_equal(cells.neighbors.toarray(), around[source][:, source])
    table, unchanged = cells.features(), ["surface", "n_neighbors", "isoperimetric"]
    np.testing.assert_allclose(table[unchanged], single.features()[unchanged].iloc[source])
    relative = shares * around.sum(axis=1) / (around @ shares)
    np.testing.assert_allclose(table["relative_volume"], relative[source])
    if dimension == 3:
        assert sum(map(polygon_area, cells.slice(0, distinct[3, 0])[1])) == pytest.approx(1)


def test_nothing_but_duplicates():
    with pytest.warns(UserWarning, match="99999 of 100000"):
        cells = tessellate(np.tile([0.0, 0.5, -0.0], (100_000, 1)), unit_box(3))
    np.testing.assert_allclose(cells.volumes, 1e-5)


@DIMENSIONS
def test_a_neighbour_one_bit_inside_a_wall(rng, dimension):
    points = rng.random((20, dimension))
    points[:2] = points[0]
    points[:2, 0] = 1, np.nextafter(1, 0)
    with pytest.warns(UserWarning, match="1 of 20 cells are as thin as rounding.*row 0"):
        cells = tessellate(points, unit_box(dimension))
    volumes, surfaces, _ = rational_cells(points, *unit_box(dimension))
    np.testing.assert_allclose(cells.volumes[1:], volumes[1:], rtol=1e-11)
    np.testing.assert_allclose(cells.surfaces, surfaces, rtol=1e-11)


@pytest.mark.parametrize("kind", ["ring_and_centre", "sphere_and_centre", "two_lines"])
def test_cells_with_a_thousand_neighbours(rng, kind):
    points, cells = cells_of(kind, rng, 1200, 3)
    assert cells.features()["n_neighbors"].max() > 300
    probes = 200_000
    hits = np.bincount(KDTree(points).query(rng.random((probes, 3)))[1], minlength=len(points))
    assert (np.abs(hits - probes * cells.volumes) < 5 * np.sqrt(probes * cells.volumes) + 3).all()


def test_a_mesh_that_grows_without_bound_is_refused(rng, monkeypatch):
    monkeypatch.setattr(delaunay, "MOST_SIMPLICES", 50_000)
    with pytest.raises(InputError, match="over 50,000 tetrahedra"):
        cells_of("two_lines", rng, 1000, 3)

"""From points to their diagram, by way of the mesh, its dual and the walls."""

import operator
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.voronoi.box import Box
from voroedge.voronoi.compiled import centres, dual, exact, memory, polygons, sections
from voroedge.voronoi.compiled.delaunay import Delaunay, triangulate
from voroedge.voronoi.compiled.threads import Each, even_parts, threads_for_each
from voroedge.voronoi.compiled.vectors import as_sites, as_vector, coordinates
from voroedge.voronoi.diagram import Diagram, Vertices, blur_of

FEWEST_POINTS_FOR_A_THREAD = 10_000
_SIMPLICES_IN_A_CHUNK = 2**16

Wall = tuple[Ints, sections.Sections]


def diagram(points: Floats, box: Box, threads: int) -> Diagram:
    threads = max(1, min(threads, len(points) // FEWEST_POINTS_FOR_A_THREAD))
    with threads_for_each(threads) as each:
        return _diagram(triangulate(points, box, each), box, threads, each)


def _diagram(delaunay: Delaunay, box: Box, threads: int, each: Each) -> Diagram:
    sites, count, dimension = delaunay.sites, len(delaunay.cell_of_row), len(box.lower)
    walls_of_site, sweeps = _prepare(delaunay, box, threads, each)
    traced = each(partial(_trace, delaunay, box), sweeps)
    del sweeps
    totals, levels = memory.zeros((count, 2)), np.column_stack([box.lower, box.upper]).ravel()
    outer = each(_reaching_walls, traced)
    outer_pairs, outer_flags = (_joined([part[column] for part in outer]) for column in (0, 1))

    def add_pyramids() -> None:
        for pairs, moments, _ in traced:
            dual.add_pyramids(sites, pairs, moments, totals)

    def join_faces() -> list[Ints]:
        return [_joined([part[column] for part in traced]) for column in (0, 2)]

    def cut_wall(wall: int) -> Wall:
        cells = np.flatnonzero((walls_of_site & (1 << wall)) != 0)
        reaching = outer_pairs.compress((outer_flags & (1 << wall)) != 0, axis=0)
        return cells, sections.cut(sites, reaching, cells, box, wall // 2, levels[wall])

    tasks = [add_pyramids, join_faces, *(partial(cut_wall, wall) for wall in range(2 * dimension))]
    _, (pairs, flags), *walls = each(operator.call, tasks)
    moments, surfaces = totals[:, 0], totals[:, 1].copy()
    on_wall = np.zeros(count, dtype=bool)
    for wall, (cells, faces) in enumerate(walls):
        moments[cells] += faces.sizes * np.abs(coordinates(sites)[cells, wall // 2] - levels[wall])
        surfaces[cells] += faces.sizes
        on_wall[cells[faces.solid]] = True
    return Diagram(
        points=coordinates(sites)[:count, :dimension],
        cell_of_row=delaunay.cell_of_row,
        volumes=moments / dimension,
        surfaces=surfaces,
        on_wall=on_wall,
        pairs=pairs,
        solid=flags >= dual.SOLID,
        vertices=partial(_vertices, delaunay, box, walls),
        threads=threads,
    )


def _reaching_walls(faces: tuple[Ints, Floats, Ints]) -> tuple[Ints, Ints]:
    pairs, _, flags = faces
    rows = np.flatnonzero(flags & (dual.SOLID - 1) != 0)
    return pairs.take(rows, axis=0), flags[rows]


def _joined(arrays: list[Ints]) -> Ints:
    if len(arrays) == 1:
        return arrays[0]
    shape = sum(map(len, arrays)), *arrays[0].shape[1:]
    return np.concatenate(arrays, out=memory.empty(shape, arrays[0].dtype))


def _prepare(delaunay: Delaunay, box: Box, threads: int, each: Each) -> tuple[Ints, list[Ints]]:
    """The walls that each cell may reach, and for each thread the simplices that it is to trace."""
    mesh, sites, dimension = delaunay.mesh, delaunay.sites, len(box.lower)
    corners = as_sites(np.array([box.lower, box.upper]))
    stages = memory.empty((len(mesh),), np.uint32)
    parts = even_parts(1, len(mesh), threads)  # Simplex 0 is the outside.
    reached = np.zeros((threads, len(sites)), dtype=np.uint8)
    counts = np.zeros((threads, len(sites) // centres.SITES_IN_A_STAGE + 1), dtype=np.uint32)

    def place_centres(k: int) -> None:
        found = reached[k], stages[parts[k]], counts[k]
        centres.place_centres(mesh[parts[k]], sites, dimension, corners, found, exact.workspace())

    def sort(k: int) -> None:
        centres.sort_by_stage(stages[parts[k]], parts[k].start, places[k], sweep)

    each(place_centres, range(threads))
    ends = np.cumsum(counts.T, dtype=np.uint32).reshape(-1, threads)
    places = np.subtract(ends.T, counts, order="C")
    sweep = memory.empty((int(ends[-1, -1]),), np.uint32)
    each(sort, range(threads))
    starts = np.r_[0, ends[:, -1]]
    splits = np.unique(starts[np.searchsorted(starts, np.linspace(0, starts[-1], threads + 1))])
    walls = np.bitwise_or.reduce(reached[:, : len(delaunay.cell_of_row)])
    return walls, [sweep[start:stop] for start, stop in pairwise(splits)]


def _trace(delaunay: Delaunay, box: Box, sweep: Ints) -> tuple[Ints, Floats, Ints]:
    mesh, sites = delaunay.mesh, delaunay.sites
    # By Euler's formula, a mesh has hardly more edges than corners and simplices together.
    most = min(6 * len(sweep), len(sites) + len(mesh) + 8)
    found = memory.empty((most, 2), np.uint32), memory.empty((most,)), np.empty(most, np.uint8)
    bounds, scratch = (as_vector(box.lower), as_vector(box.upper)), polygons.FIRST_SCRATCH
    while True:
        polygon = polygons.scratch_polygon(scratch)
        count = dual.trace_faces(
            mesh, sites, len(box.lower), sweep, bounds, blur_of(box), polygon, found
        )
        if count != polygons.NO_ROOM:
            return found[0][:count], found[1][:count], found[2][:count]
        mesh["traced"][sweep] = 0
        scratch *= 8


def _vertices(delaunay: Delaunay, box: Box, walls: list[Wall]) -> Iterator[Vertices]:
    dimension, bounds = len(box.lower), (as_vector(box.lower), as_vector(box.upper))
    for start in range(1, len(delaunay.mesh), _SIMPLICES_IN_A_CHUNK):
        mesh = delaunay.mesh[start : start + _SIMPLICES_IN_A_CHUNK]
        spots, owners = polygons.scratch_polygon(len(mesh)), np.empty((len(mesh), 4), np.int64)
        count = centres.centres_in_box(mesh, delaunay.sites, *bounds, spots, owners)
        yield polygons.as_array(spots)[:count, :dimension], owners[:count, : dimension + 1]
    for cells, faces in walls:
        yield faces.corners[:, :dimension], np.repeat(cells, faces.lengths)[:, None]

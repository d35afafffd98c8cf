"""From points to their diagram, by way of the mesh, its dual and the walls."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from voroedge.arrays import Floats, Ints
from voroedge.geometry.box import Box
from voroedge.geometry.compiled import dual, exact, polygons, sections
from voroedge.geometry.compiled.delaunay import Delaunay, triangulate
from voroedge.geometry.compiled.vectors import as_vector, coordinates
from voroedge.geometry.diagram import Diagram, Vertices, blur_of

_FEWEST_SIMPLICES_FOR_A_THREAD = 10_000
_SIMPLICES_IN_A_CHUNK = 2**16

Wall = tuple[Ints, sections.Sections]


def diagram(points: Floats, box: Box, threads: int) -> Diagram:
    delaunay = triangulate(points, box)
    sites, (count, dimension) = delaunay.sites, points.shape
    threads = max(1, min(threads, len(delaunay.mesh) // _FEWEST_SIMPLICES_FOR_A_THREAD))
    # Simplex 0 is the outside.
    limits = np.linspace(1, len(delaunay.mesh), threads + 1).astype(int).tolist()
    parts = list(pairwise(limits))

    def place_centres(part: tuple[int, int]) -> Ints:
        reached = np.zeros(len(sites), dtype=np.uint8)
        bounds, mesh = (as_vector(box.lower), as_vector(box.upper)), delaunay.mesh[slice(*part)]
        dual.place_centres(mesh, sites, dimension, *bounds, reached, exact.workspace())
        return reached[:count]

    walls_of_site = np.bitwise_or.reduce(_each(place_centres, parts, threads))
    traced = _each(partial(_trace, delaunay, box), parts, threads)
    totals = np.zeros((count, 2))
    for pairs, sizes, _ in traced:
        dual.add_pyramids(sites, pairs, sizes, totals)
    pairs, flags = (_joined([part[column] for part in traced]) for column in (0, 2))
    del traced, sizes

    outer = np.flatnonzero((flags & (dual.SOLID - 1)) != 0)
    outer_pairs, outer_flags = pairs.take(outer, axis=0), flags[outer]
    levels = np.column_stack([box.lower, box.upper]).ravel()

    def cut_wall(wall: int) -> Wall:
        cells = np.flatnonzero((walls_of_site & (1 << wall)) != 0)
        reaching = outer_pairs.compress((outer_flags & (1 << wall)) != 0, axis=0)
        return cells, sections.cut(sites, reaching, cells, box, wall // 2, levels[wall])

    walls = _each(cut_wall, range(2 * dimension), threads)
    moments, surfaces = totals.T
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
    )


def _each(function: Callable[[Any], Any], items: Iterable[Any], threads: int) -> list[Any]:
    if threads == 1:
        return list(map(function, items))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, items))


def _joined(arrays: list[Ints]) -> Ints:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _trace(delaunay: Delaunay, box: Box, part: tuple[int, int]) -> tuple[Ints, Floats, Ints]:
    mesh, sites = delaunay.mesh, delaunay.sites
    # By Euler's formula, a mesh has hardly more edges than corners and simplices together.
    most = min(6 * (part[1] - part[0]), len(sites) + len(mesh) + 8)
    found = np.empty((most, 2), dtype=np.uint32), np.empty(most), np.empty(most, dtype=np.uint8)
    bounds, scratch = (as_vector(box.lower), as_vector(box.upper)), polygons.FIRST_SCRATCH
    while True:
        polygon = polygons.scratch_polygon(scratch)
        count = dual.trace_faces(
            mesh, sites, len(box.lower), part, bounds, blur_of(box), polygon, found
        )
        if count != polygons.NO_ROOM:
            return found[0][:count], found[1][:count], found[2][:count]
        mesh["traced"][slice(*part)] = 0
        scratch *= 8


def _vertices(delaunay: Delaunay, box: Box, walls: list[Wall]) -> Iterator[Vertices]:
    dimension, bounds = len(box.lower), (as_vector(box.lower), as_vector(box.upper))
    for start in range(1, len(delaunay.mesh), _SIMPLICES_IN_A_CHUNK):
        mesh = delaunay.mesh[start : start + _SIMPLICES_IN_A_CHUNK]
        centres, owners = polygons.scratch_polygon(len(mesh)), np.empty((len(mesh), 4), np.int64)
        count = dual.centres_in_box(mesh, delaunay.sites, *bounds, centres, owners)
        yield polygons.as_array(centres)[:count, :dimension], owners[:count, : dimension + 1]
    for cells, faces in walls:
        yield faces.corners[:, :dimension], np.repeat(cells, faces.lengths)[:, None]

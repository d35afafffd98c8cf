"""The Delaunay mesh of the points and of a few guards round their box."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.voronoi.box import Box
from voroedge.voronoi.compiled import exact, insertion
from voroedge.voronoi.compiled.ordering import insertion_order
from voroedge.voronoi.compiled.simplices import empty_mesh
from voroedge.voronoi.compiled.vectors import Structs, as_sites

# For each point, with room to spare: random points have 2 triangles or 6.8 tetrahedra.
_USUAL_SIZE = {2: 2, 3: 7.5}
# Points along curves can need a mesh that grows as their number squared.
MOST_SIMPLICES, _MOST_FOR_EACH_POINT = 2**24, 20
_FIRST_SCRATCH = 1024
# Python handles Ctrl-C between two calls of the kernel.
_SITES_IN_A_CALL = 20_000


@dataclass(frozen=True)
class Delaunay:
    """sites: the points in the order of insertion, then the guards. mesh: has dead simplices too.

    cell_of_row: each point's site; for a repeated point, the one site that is in the mesh.
    """

    sites: Structs
    mesh: Structs
    cell_of_row: Ints


def triangulate(points: Floats, box: Box) -> Delaunay:
    count, dimension = points.shape
    order = insertion_order(points)
    sites = as_sites(np.vstack([points.take(order, axis=0), box.guards()]))
    mesh = _first_mesh(count, dimension)
    progress = np.array([(0, 2, 0, 1)], dtype=insertion.PROGRESS)
    cell_of_site, work = np.arange(count), exact.workspace()
    scratch, table = _scratch(_FIRST_SCRATCH)
    while progress["site"][0] < count:
        stop = min(count, int(progress["site"][0]) + _SITES_IN_A_CALL)
        outcome = insertion.insert(
            mesh, sites, dimension, stop, progress, scratch, table, cell_of_site, work
        )
        if outcome == insertion.SCRATCH_FULL:
            scratch, table = _scratch(8 * len(scratch[0]))
        elif outcome == insertion.MESH_FULL:
            mesh = _grown(mesh, count)
        elif outcome == insertion.LOST:
            raise RuntimeError(f"a bug: the mesh has no place for row {order[progress['site'][0]]}")
    cell_of_row = np.empty_like(order)
    cell_of_row[order] = cell_of_site
    return Delaunay(sites, mesh[: progress["size"][0]], cell_of_row)


def _first_mesh(count: int, dimension: int) -> Structs:
    """Simplex 1 joins the guards. Its mirror image, 0, is the outside and encloses nothing."""
    mesh = empty_mesh(int(_USUAL_SIZE[dimension] * count) + 256)
    mesh[:2] = 0
    inner, mirrored = np.array([0, 1, 2, 3]), np.array([0, 2, 1, 3])
    mesh["corner"][:2] = count + np.array([mirrored, inner]) % (dimension + 1)
    mesh["across"][:2] = 4 + mirrored, mirrored
    mesh["condition"][1] = np.inf
    return mesh


def _scratch(size: int) -> tuple[tuple[Ints, Ints], Ints]:
    cavity, rim = np.empty((2, size), dtype=np.uint32)
    return (cavity, rim), np.empty(max(4 * size, insertion.TABLE_SIDE**2), dtype=np.uint32)


def _grown(mesh: Structs, count: int) -> Structs:
    limit = max(MOST_SIMPLICES, _MOST_FOR_EACH_POINT * count)
    if len(mesh) >= limit:
        raise InputError(
            f"these {count:,} points need over {limit:,} tetrahedra: they lie along a few curves, "
            "so that a cell has thousands of neighbours"
        )
    larger = empty_mesh(min(2 * len(mesh), limit))
    larger.view(np.uint8)[: mesh.nbytes] = mesh.view(np.uint8)
    return larger

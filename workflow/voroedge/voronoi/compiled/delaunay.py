"""The Delaunay mesh of the points and of a few guards round their box."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.voronoi.box import Box
from voroedge.voronoi.compiled import exact, halves, insertion, memory
from voroedge.voronoi.compiled.insertion import BLOCK
from voroedge.voronoi.compiled.jit import kernel
from voroedge.voronoi.compiled.ordering import ROUND_GROWTH, insertion_order
from voroedge.voronoi.compiled.simplices import SIMPLEX
from voroedge.voronoi.compiled.threads import Each
from voroedge.voronoi.compiled.vectors import SITE, Structs, as_sites

# For each point, with room to spare: random points have 2 triangles or 6.8 tetrahedra.
_USUAL_SIZE = {2: 2.2, 3: 7.5}
# Points along curves can need a mesh that grows as their number squared.
MOST_SIMPLICES, _MOST_FOR_EACH_POINT = 2**24, 20
_FIRST_SCRATCH = 1024
# Python handles Ctrl-C between two calls of the kernel.
_SITES_IN_A_CALL = 20_000
# Halves cost one thread a tenth of its time, and in a small mesh too many sites are near the plane.
FEWEST_SITES_FOR_HALVES = 60_000


@dataclass(frozen=True)
class Delaunay:
    """sites: the points in the order of insertion, then the guards. mesh: has dead simplices too.

    cell_of_row: each point's site; for a repeated point, the one site that is in the mesh.
    """

    sites: Structs
    mesh: Structs
    cell_of_row: Ints


class _Worker:
    """What one thread needs to insert sites. Its free simplices are its own."""

    def __init__(self) -> None:
        # With room to spare, so that no two workers write to one cache line.
        self.progress = np.zeros(8, dtype=insertion.PROGRESS)[4:5]
        self.state = self.progress[0]
        self.scratch, self.table = _scratch(_FIRST_SCRATCH)
        self.work = exact.workspace()


Task = tuple[_Worker, Ints, Bools]


class _Builder:
    def __init__(self, sites: Structs, count: int, dimension: int, each: Each) -> None:
        self.sites, self.dimension, self.each = sites, dimension, each
        self.mesh, self.cell_of_site = _first_mesh(count, dimension), np.arange(count)
        self.workers = [_Worker()]
        self.workers[0].state["size"] = 2

    def insert_alone(self, waiting: Ints) -> None:
        worker = min(self.workers, key=lambda one: one.state["size"])
        if len(waiting):
            start = None
            if len(self.workers) > 1:
                start = halves.start_near(self.filled(), self.sites, waiting[0], halves.ANYWHERE)
            worker.state["latest"] = start or worker.state["latest"] or 1
            self._run([(worker, waiting, halves.ANYWHERE)])

    def add_worker(self) -> None:
        """From here on the two take the new simplices in alternate blocks."""
        first, second = self.workers[0].state, _Worker()
        second.state["size"] = (first["size"] // BLOCK + 1) * BLOCK
        first["skip"] = second.state["skip"] = BLOCK
        self.workers.append(second)

    def insert_in_halves(self, waiting: Ints, sides: Ints, plane: int) -> Ints:
        """Returns the sites that are too near the plane for either half."""
        tasks, left, mesh = [], [], self.filled()
        both = halves.halves_of(plane, self.dimension)
        for worker, (bit, allowed) in zip(self.workers, both, strict=True):
            own = waiting.compress(sides.take(waiting) & bit != 0)
            if len(own) and (start := halves.start_near(mesh, self.sites, own[0], allowed)):
                worker.state["latest"] = start
                tasks.append((worker, own, allowed))
            else:
                left.append(own)
        self._run(tasks)
        return np.sort(np.concatenate(left + [own[: one.state["left"]] for one, own, _ in tasks]))

    def filled(self) -> Structs:
        """The mesh so far. The blocks that the slower worker has not reached count as dead."""
        sizes = [int(worker.state["size"]) for worker in self.workers]
        start, end = min(sizes), min(max(sizes), len(self.mesh))
        for block in range(start - start % BLOCK, end, 2 * BLOCK):
            self.mesh["dead"][max(block, start) : min(block + BLOCK, end)] = 1
        return self.mesh[:end]

    def _run(self, tasks: list[Task]) -> None:
        for worker, _, _ in tasks:
            worker.state["done"] = worker.state["left"] = 0
        while not all(self.each(self._insert, tasks)):
            self.mesh = _grown(self.mesh, len(self.cell_of_site))

    def _insert(self, task: Task) -> bool:
        """False if the mesh is full."""
        worker, waiting, allowed = task
        while worker.state["done"] < len(waiting):
            some = waiting[: worker.state["done"] + _SITES_IN_A_CALL]
            own = worker.progress, worker.scratch, worker.table
            outcome = insertion.insert(
                self.mesh,
                self.sites,
                self.dimension,
                some,
                allowed,
                *own,
                self.cell_of_site,
                worker.work,
            )
            if outcome == insertion.SCRATCH_FULL:
                worker.scratch, worker.table = _scratch(8 * len(worker.scratch[0]))
            elif outcome == insertion.MESH_FULL:
                return False
            elif outcome == insertion.LOST:
                raise RuntimeError(
                    f"a bug: the mesh has no place for site {some[worker.state['done']]}"
                )
        return True


def triangulate(points: Floats, box: Box, each: Each) -> Delaunay:
    count, dimension = points.shape
    order = insertion_order(points)
    sites = memory.empty((count + dimension + 1,), SITE)
    sites[count:] = as_sites(box.guards())
    _take_sites(points, order, sites)
    builder, ends = _Builder(sites, count, dimension, each), [count]
    while min(count, ROUND_GROWTH * ends[0]) >= FEWEST_SITES_FOR_HALVES:
        ends.insert(0, ends[0] // ROUND_GROWTH)
    builder.insert_alone(np.arange(ends[0]))
    if len(ends) > 1:
        sides = halves.mark_sides(sites, count)
        builder.add_worker()
    for start, stop in pairwise(ends):
        waiting = np.arange(start, stop)
        for plane in range(halves.PLANES):
            waiting = builder.insert_in_halves(waiting, sides, plane)
        builder.insert_alone(waiting)
    cell_of_row = np.empty_like(order)
    cell_of_row[order] = builder.cell_of_site
    return Delaunay(sites, builder.filled(), cell_of_row)


@kernel
def _take_sites(points: Floats, order: Ints, sites: Structs) -> None:
    for place in range(len(order)):
        site, row = sites[place], order[place]
        site["x"], site["y"] = points[row, 0], points[row, 1]
        site["z"] = points[row, 2] if points.shape[1] == 3 else 0.0
        site["label"] = site["sides"] = 0


def _first_mesh(count: int, dimension: int) -> Structs:
    """Simplex 1 joins the guards. Its mirror image, 0, is the outside and encloses nothing."""
    mesh = memory.empty((int(_USUAL_SIZE[dimension] * count) + 4 * BLOCK,), SIMPLEX)
    mesh[:2] = 0
    inner, mirrored = np.array([0, 1, 2, 3]), np.array([0, 2, 1, 3])
    mesh["corner"][:2] = count + np.array([mirrored, inner]) % (dimension + 1)
    mesh["across"][:2] = 4 + mirrored, mirrored
    mesh["doubt"][1] = np.inf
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
    larger = memory.empty((min(2 * len(mesh), limit),), SIMPLEX)
    larger.view(np.uint8)[: mesh.nbytes] = mesh.view(np.uint8)
    return larger

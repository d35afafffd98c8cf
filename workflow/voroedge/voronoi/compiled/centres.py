"""The finished mesh's circumcentres, which are the cells' vertices, and their order."""

from typing import Any

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.voronoi.compiled import exact
from voroedge.voronoi.compiled.hints import prefetch
from voroedge.voronoi.compiled.jit import inlined, kernel
from voroedge.voronoi.compiled.polygons import set_corner
from voroedge.voronoi.compiled.simplices import centre, tetrahedron
from voroedge.voronoi.compiled.vectors import Structs, Vector, dot, minus, plus, position
from voroedge.voronoi.diagram import ARITHMETIC_NOISE

# Beyond this, a circumcentre from floats has lost too many digits.
_POOR_CONDITION = 256.0**2
SITES_IN_A_STAGE = 4
NO_STAGE = 2**32 - 1
_AHEAD = 64


@inlined
def stage_of(simplex: Any) -> Any:
    """Corner 0 is a simplex's newest point, so going by it is one sweep along the Hilbert curve."""
    return simplex["corner"][0] // SITES_IN_A_STAGE


@kernel
def sort_by_stage(stages: Ints, starts: Ints, sweep: Ints) -> None:
    """A counting sort of the living simplices. `starts` begins as zeros, two more than stages."""
    for stage in stages:
        if stage != NO_STAGE:
            starts[stage + 2] += 1
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    for index in range(len(stages)):
        if stages[index] != NO_STAGE:
            sweep[starts[stages[index] + 1]] = index
            starts[stages[index] + 1] += 1


@kernel
def place_centres(
    mesh: Structs,
    sites: Structs,
    dimension: int,
    lower: Vector,
    upper: Vector,
    found: tuple[Ints, Ints],
    work: Floats,
) -> None:
    """Mends the poor circumcentres, and notes which walls each simplex may reach.

    `found` gets the walls that each site's cell may reach, and each simplex's stage in the sweep.
    """
    walls_of_site, stages = found
    for index in range(len(mesh)):
        simplex = mesh[index]
        prefetch(mesh[min(index + _AHEAD, len(mesh) - 1)])
        simplex["traced"] = 0
        stages[index] = NO_STAGE if simplex["dead"] else stage_of(simplex)
        if simplex["dead"]:
            continue
        if simplex["condition"] > _POOR_CONDITION:
            x, y, z = exact.circumcentre(work, tetrahedron(simplex, sites))
            simplex["x"], simplex["y"], simplex["z"] = x, y, z if dimension == 3 else 0.0
        c, origin = centre(simplex), position(sites, simplex["corner"][0])
        margin = 4 * ARITHMETIC_NOISE * (abs(c[0]) + abs(c[1]) + abs(c[2]))
        low, high = minus(c, minus(lower, origin)), minus(minus(upper, origin), c)
        walls = (low[0] <= margin) | (high[0] <= margin) << 1
        walls |= (low[1] <= margin) << 2 | (high[1] <= margin) << 3
        if dimension == 3:
            walls |= (low[2] <= margin) << 4 | (high[2] <= margin) << 5
        simplex["walls"] = walls
        if walls:
            for k in range(4):
                walls_of_site[simplex["corner"][k]] |= walls


@kernel
def centres_in_box(
    mesh: Structs, sites: Structs, lower: Vector, upper: Vector, centres: Structs, owners: Ints
) -> int:
    """The cells' vertices that no wall made, and the four cells at each; returns how many."""
    count = 0
    for index in range(len(mesh)):
        simplex = mesh[index]
        c, origin = centre(simplex), position(sites, simplex["corner"][0])
        low, high = minus(c, minus(lower, origin)), minus(minus(upper, origin), c)
        depth = min(low[0], low[1], low[2], high[0], high[1], high[2])
        if not simplex["dead"] and depth >= -ARITHMETIC_NOISE * np.sqrt(dot(c, c)):
            set_corner(centres, count, plus(origin, c))
            for k in range(4):
                owners[count, k] = simplex["corner"][k]
            count += 1
    return count

"""The finished mesh's circumcentres, which are the cells' vertices, and their order."""

from typing import Any

import numpy as np
from numpy import uint32

from voroedge.core.array_types import Floats, Ints
from voroedge.voronoi.compiled import exact
from voroedge.voronoi.compiled.formulas import formula
from voroedge.voronoi.compiled.hints import prefetch
from voroedge.voronoi.compiled.jit import inlined, kernel
from voroedge.voronoi.compiled.lanes import at_most, load
from voroedge.voronoi.compiled.polygons import set_corner
from voroedge.voronoi.compiled.simplices import centre, tetrahedron
from voroedge.voronoi.compiled.vectors import Structs, Vector, dot, minus, plus, position
from voroedge.voronoi.diagram import ARITHMETIC_NOISE

# Beyond this, a circumcentre from floats has lost too many digits.
_POOR_CONDITION = 256.0**2
SITES_IN_A_STAGE = 4
NO_STAGE = 2**32 - 1
_AHEAD = 64
_LOWER_WALLS = np.array([0, 1, 4, 5, 16, 17, 20, 21], dtype=np.uint8)  # For a bit for each axis.


@inlined
def stage_of(simplex: Any) -> Any:
    """Corner 0 is a simplex's newest point, so going by it is one sweep along the Hilbert curve."""
    return simplex["corner"][0] // SITES_IN_A_STAGE


@kernel
def sort_by_stage(stages: Ints, first: int, places: Ints, sweep: Ints) -> None:
    """A counting sort of the living simplices from `first` on. places: each stage's next one."""
    for index in range(len(stages)):
        stage = stages[index]
        if stage != NO_STAGE:
            sweep[places[stage]] = first + index
            places[stage] += 1


@formula
def _depths(centre: Any, origin: Any, lower: Any, upper: Any) -> tuple[Any, Any]:
    return centre - (lower - origin), upper - origin - centre


@kernel
def place_centres(
    mesh: Structs,
    sites: Structs,
    dimension: int,
    box: Structs,
    found: tuple[Ints, Ints, Ints],
    work: Floats,
) -> None:
    """Mends the poor circumcentres, and notes which walls each simplex may reach.

    `found` gets the walls that each site's cell may reach, each simplex's stage in the sweep, and
    each stage's count. box: its two corners, as sites.
    """
    walls_of_site, stages, counts = found
    lower, upper, axes = load(box[0]), load(box[1]), (1 << dimension) - 1
    for index in range(len(mesh)):
        simplex = mesh[index]
        if index + _AHEAD < len(mesh):
            prefetch(mesh[uint32(index + _AHEAD)])
        if simplex["dead"]:
            stages[index] = NO_STAGE
            continue
        stages[index] = stage = uint32(stage_of(simplex))
        counts[stage] += 1
        c = centre(simplex)
        if not simplex["doubt"] < _POOR_CONDITION * dot(c, c):
            x, y, z = exact.circumcentre(work, tetrahedron(simplex, sites))
            simplex["x"], simplex["y"], simplex["z"] = c = x, y, z if dimension == 3 else 0.0
        margin = 4 * ARITHMETIC_NOISE * (abs(c[0]) + abs(c[1]) + abs(c[2]))
        low, high = _depths(load(simplex), load(sites[simplex["corner"][0]]), lower, upper)
        below, above = at_most(low, margin) & axes, at_most(high, margin) & axes
        if below | above:
            simplex["walls"] = walls = _LOWER_WALLS[below] | _LOWER_WALLS[above] << 1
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
        if simplex["dead"]:  # One that was never used holds no valid corner.
            continue
        c, origin = centre(simplex), position(sites, simplex["corner"][0])
        low, high = minus(c, minus(lower, origin)), minus(minus(upper, origin), c)
        depth = min(low[0], low[1], low[2], high[0], high[1], high[2])
        if depth >= -ARITHMETIC_NOISE * np.sqrt(dot(c, c)):
            set_corner(centres, count, plus(origin, c))
            for k in range(4):
                owners[count, k] = simplex["corner"][k]
            count += 1
    return count

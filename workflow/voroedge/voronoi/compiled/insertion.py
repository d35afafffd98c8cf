"""Bowyer-Watson insertion: a new point replaces the simplices whose spheres enclose it.

A point exactly on a sphere counts as outside. That breaks every tie consistently, and leaves no
simplex flat. The inner loops write first and advance by 0 or 1: a branch there is unpredictable.
"""

from typing import Any

import numpy as np
from numpy import uint32

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.voronoi.compiled.extremes import greater, lesser
from voroedge.voronoi.compiled.hints import borrowed, never_inline, prefetch_neighbors
from voroedge.voronoi.compiled.jit import inlined, kernel, separate
from voroedge.voronoi.compiled.simplices import (
    NOWHERE,
    centre,
    encloses,
    exit_towards,
    set_circle,
    set_spheres,
)
from voroedge.voronoi.compiled.vectors import Structs, Vector, dot, minus, position

# Of one worker. done, left: the sites that it has tried, and has left for later. free: the first of
# its dead simplices, or 0. size: its next new one; after each BLOCK of those it skips `skip`.
PROGRESS = np.dtype([(name, "i8") for name in ("done", "left", "size", "skip", "free", "latest")])
DONE, MESH_FULL, SCRATCH_FULL, LOST = range(4)
TABLE_SIDE = 64
BLOCK = 256
_GUARDS = 4
_FORBIDDEN = -(2**40)


@inlined
def _sides(simplex: Any, sites: Structs) -> Any:
    at = simplex["corner"]
    return (
        sites[at[0]]["sides"]
        | sites[at[1]]["sides"]
        | sites[at[2]]["sides"]
        | sites[at[3]]["sides"]
    )


@inlined
def _locate(
    mesh: Structs, sites: Structs, start: int, point: Vector, allowed: Bools, work: Floats
) -> Any:
    """A simplex whose sphere encloses the point; minus one that has it as a corner; 0 if lost."""
    current = np.int64(start)
    for _ in range(len(mesh)):
        simplex = mesh[uint32(current)]
        if not allowed[_sides(simplex, sites)]:
            return _FORBIDDEN
        prefetch_neighbors(mesh[0], simplex)
        if encloses(simplex, sites, point, work):
            return current
        face = exit_towards(simplex, sites, point, work)
        if face == NOWHERE:
            return -current
        current = np.int64(simplex["across"][face & 3] >> 2)
    return 0


@inlined
def _sort_face(
    mesh: Structs, entry: Any, inside: bool, cavity: Ints, rim: Ints, counts: tuple[int, int]
) -> tuple[int, int]:
    """The simplex behind a face of the cavity joins it, or else the face joins the rim."""
    (dead, faces), simplex = counts, mesh[entry >> 2]
    new: Any = np.int64(inside) & ~np.int64(simplex["dead"])
    simplex["dead"] = inside
    cavity[uint32(dead)] = rim[uint32(faces)] = entry
    # They come next if it is inside. Asking in any case is quicker than choosing.
    prefetch_neighbors(mesh[0], simplex)
    return dead + new, faces + 1 - inside


@inlined
def _label(sites: Structs, site: Any, number: int) -> None:
    """Two threads may meet at a guard, so its label is always the same."""
    fixed = TABLE_SIDE - len(sites) + np.int64(site)
    sites[site]["label"] = fixed if fixed >= TABLE_SIDE - _GUARDS else number


@inlined
def _carve(
    mesh: Structs,
    sites: Structs,
    dimension: int,
    first: int,
    point: Vector,
    scratch: tuple[Ints, Ints],
    allowed: Bools,
    work: Floats,
) -> tuple[int, int]:
    """Kills the simplices that enclose the point. Counts them, and the faces round them or 0.

    Each brings at most one corner to the cavity, and labels it with its own number.
    """
    cavity, rim = scratch
    mesh[first]["dead"], cavity[0] = 1, 4 * first
    a = mesh[first]["across"][0]
    done, sides = 0, _sides(mesh[first], sites)
    in_a = encloses(mesh[a >> 2], sites, point, work)
    counts = _sort_face(mesh, a, in_a, cavity, rim, (1, 0))
    for k in range(1, 4):
        _label(sites, mesh[first]["corner"][k], k - 1)
    while done < counts[0]:
        if counts[0] + 3 > len(rim) or counts[1] + 3 > len(rim):
            return counts[0], 0
        simplex, face = mesh[cavity[uint32(done)] >> 2], cavity[uint32(done)] & 3
        across, brought = simplex["across"], simplex["corner"][face]
        sides |= sites[brought]["sides"]
        if not allowed[uint32(sides)]:
            return counts[0], _FORBIDDEN
        _label(sites, brought, (done + 3) & (TABLE_SIDE - 1))
        done += 1
        if dimension == 3:
            a, b, c = across[face ^ 1], across[face ^ 2], across[face ^ 3]
        else:
            a, b, c = across[following(face)], across[following(following(face))], uint32(0)
        # All the tests before any write, so that the processor can overlap them.
        in_a = encloses(mesh[a >> 2], sites, point, work)
        in_b = encloses(mesh[b >> 2], sites, point, work)
        in_c = dimension == 3 and encloses(mesh[c >> 2], sites, point, work)
        counts = _sort_face(mesh, a, in_a, cavity, rim, counts)
        counts = _sort_face(mesh, b, in_b, cavity, rim, counts)
        if dimension == 3:
            counts = _sort_face(mesh, c, in_c, cavity, rim, counts)
    return counts


@inlined
def following(corner: Any) -> Any:
    """The next corner of a triangle."""
    return 1 << corner & 3


@inlined
def _fill_triangles(
    mesh: Structs, sites: Structs, site: int, faces: int, slots: Ints, rim: Ints
) -> None:
    point = position(sites, site)
    for k in range(faces):
        outer, face, new = mesh[rim[k] >> 2], rim[k] & 3, mesh[slots[k]]
        a, b = outer["corner"][following(following(face))], outer["corner"][following(face)]
        new["corner"][0], new["corner"][1], new["corner"][2], new["corner"][3] = site, a, b, site
        new["across"][0], new["across"][3], outer["across"][face] = rim[k], 0, 4 * slots[k]
        set_circle(new, minus(position(sites, a), point), minus(position(sites, b), point))
        sites[a]["label"] = slots[k]
    for k in range(faces):
        after = uint32(sites[mesh[slots[k]]["corner"][2]]["label"])
        mesh[slots[k]]["across"][1], mesh[after]["across"][2] = 4 * after + 2, 4 * slots[k] + 1


@inlined
def _fill_tetrahedra(
    mesh: Structs, sites: Structs, site: int, faces: int, slots: Ints, rim: Ints, table: Ints
) -> None:
    """Two of them meet where they have the same edge of the rim, in opposite directions.

    Each enters its edges into `table` by their corners' labels, and notes where to look them up.
    """
    for k in range(faces):
        entry, code = rim[k], 4 * slots[k]
        outer, face, new = mesh[entry >> 2], entry & 3, mesh[slots[k]]
        a, b, c = outer["corner"][face ^ 1], outer["corner"][face ^ 3], outer["corner"][face ^ 2]
        u, v, w = sites[a]["label"], sites[b]["label"], sites[c]["label"]
        corner, across = new["corner"], new["across"]
        corner[0], corner[1], corner[2], corner[3] = site, a, b, c
        across[0], outer["across"][face] = entry, code
        table[uint32(v * TABLE_SIDE + w)], across[1] = code + 1, w * TABLE_SIDE + v
        table[uint32(w * TABLE_SIDE + u)], across[2] = code + 2, u * TABLE_SIDE + w
        table[uint32(u * TABLE_SIDE + v)], across[3] = code + 3, v * TABLE_SIDE + u
    slots[faces] = slots[faces + 1] = slots[faces + 2] = slots[0]
    for k in range(0, faces, 4):
        at = uint32(k)
        four = mesh[slots[at]], mesh[slots[at + 1]], mesh[slots[at + 2]], mesh[slots[at + 3]]
        set_spheres(four, sites, position(sites, site))


@inlined
def _join_by_table(mesh: Structs, faces: int, slots: Ints, table: Ints) -> None:
    for k in range(faces):
        across = mesh[slots[k]]["across"]
        across[1], across[2], across[3] = table[across[1]], table[across[2]], table[across[3]]


@inlined
def _rim_edge(mesh: Structs, code: Any) -> tuple[int, int]:
    corner, face = mesh[code >> 2]["corner"], code & 3
    return corner[face % 3 + 1], corner[(face + 1) % 3 + 1]


@separate
def _join_by_hash(mesh: Structs, faces: int, slots: Ints, table: Ints) -> None:
    """For a cavity with more corners than the table has rows."""
    never_inline()
    size = 4 * faces
    for k in range(size):
        table[k] = 0
    for k in range(3 * faces):
        code = 4 * slots[k // 3] + k % 3 + 1
        start, end = _rim_edge(mesh, code)
        low, high = np.int64(lesser(start, end)), np.int64(greater(start, end))
        place: Any = (low * 0x9E3779B1 + high * 0x85EBCA77 >> 8) % size
        while table[place] != 0:
            if _rim_edge(mesh, table[place]) == (end, start):
                break
            place = (place + 1) % size
        other = table[place]
        if other:
            mesh[code >> 2]["across"][code & 3] = other
            mesh[other >> 2]["across"][other & 3] = code
        else:
            table[place] = code


@inlined
def _facing(mesh: Structs, faces: int, slots: Ints, step: Vector) -> Any:
    """Of eight of the new simplices, the one whose sphere is likeliest to hold the next site."""
    best, farthest = slots[0], -np.inf
    for eighth in range(8):
        slot = slots[uint32(faces * eighth >> 3)]
        along = dot(step, centre(mesh[slot]))
        best, farthest = slot if along > farthest else best, greater(farthest, along)
    return best


@kernel
def insert(
    mesh: Structs,
    sites: Structs,
    dimension: int,
    waiting: Ints,
    allowed: Bools,
    progress: Structs,
    scratch: tuple[Ints, Ints],
    table: Ints,
    cell_of_site: Ints,
    work: Floats,
) -> int:
    """Inserts the waiting sites. When it reports a full array, the mesh is still whole.

    It changes only simplices whose corners' sides together are `allowed`. A site that needs others
    is left for later, at the front of `waiting`.
    """
    # Each helper that is handed an array would count a reference, which takes a third of the time.
    mesh, sites, table, work = borrowed(mesh), borrowed(sites), borrowed(table), borrowed(work)
    slots, rim = scratch = borrowed(scratch[0]), borrowed(scratch[1])
    state, allowed = progress[0], borrowed(allowed)
    while state["done"] < len(waiting):
        site = waiting[state["done"]]
        point = position(sites, site)
        first = _locate(mesh, sites, state["latest"], point, allowed, work)
        if _FORBIDDEN < first <= 0:
            for corner in range(4):
                if position(sites, mesh[-first]["corner"][corner]) == point:
                    cell_of_site[site] = mesh[-first]["corner"][corner]
            if cell_of_site[site] == site:
                return LOST
            state["done"] += 1
            continue

        dead, faces = 0, _FORBIDDEN
        if first > 0:
            dead, faces = _carve(mesh, sites, dimension, first, point, scratch, allowed, work)
        if faces <= 0 or faces + 3 > len(rim) or state["size"] + 2 * faces + BLOCK > len(mesh):
            for k in range(dead):
                mesh[slots[k] >> 2]["dead"] = 0
            if faces != _FORBIDDEN:
                return MESH_FULL if 0 < faces <= len(rim) - 3 else SCRATCH_FULL
            waiting[state["left"]] = site
            state["left"], state["done"] = state["left"] + 1, state["done"] + 1
            continue
        for k in range(dead):
            slots[k] >>= 2
        for k in range(faces, dead):
            mesh[slots[k]]["across"][0], state["free"] = state["free"], slots[k]
        for k in range(dead, faces):
            if state["free"]:
                slots[k], state["free"] = state["free"], mesh[state["free"]]["across"][0]
            else:
                slots[k], size = state["size"], state["size"] + 1
                state["size"] = size if size & (BLOCK - 1) else size + state["skip"]

        if dimension == 2:
            _fill_triangles(mesh, sites, site, faces, slots, rim)
        else:
            _fill_tetrahedra(mesh, sites, site, faces, slots, rim, table)
            if dead + 3 <= TABLE_SIDE - _GUARDS:
                _join_by_table(mesh, faces, slots, table)
            else:
                _join_by_hash(mesh, faces, slots, table)
        state["done"] += 1
        step = minus(position(sites, waiting[lesser(state["done"], len(waiting) - 1)]), point)
        state["latest"] = _facing(mesh, faces, slots, step)
    return DONE

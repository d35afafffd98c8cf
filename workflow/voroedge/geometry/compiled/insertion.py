"""Bowyer-Watson insertion: a new point replaces the simplices whose spheres enclose it.

A point exactly on a sphere counts as outside. That breaks every tie consistently, and no new simplex
is flat. The inner loops write first and advance by 0 or 1, since a branch there is unpredictable.
"""

from typing import Any

import numpy as np
from numpy import uint32

from voroedge.arrays import Floats, Ints
from voroedge.geometry.compiled.jit import inlined, kernel
from voroedge.geometry.compiled.simplices import (
    NOWHERE,
    encloses,
    exit_towards,
    set_circle,
    set_sphere,
)
from voroedge.geometry.compiled.vectors import Records, Vector, minus, position

# free: the head of the list of dead simplices, or 0. label: the first that no site has had yet.
PROGRESS = np.dtype([(name, "i8") for name in ("site", "size", "free", "latest", "label")])
DONE, MESH_FULL, SCRATCH_FULL, LOST = range(4)
TABLE_SIDE = 64


@inlined
def _locate(mesh: Records, sites: Records, start: int, point: Vector, work: Floats) -> int:
    """A simplex whose sphere encloses the point; minus one that has it as a corner; 0 if lost."""
    current = np.int64(start)
    for _ in range(len(mesh)):
        simplex = mesh[uint32(current)]
        if encloses(simplex, sites, point, work):
            return int(current)
        face = exit_towards(simplex, sites, point, work)
        if face == NOWHERE:
            return int(-current)
        current = np.int64(simplex["across"][face & 3] >> 2)
    return 0


@inlined
def _carve(
    mesh: Records,
    sites: Records,
    dimension: int,
    first: int,
    point: Vector,
    scratch: tuple[Ints, Ints, Ints],
    work: Floats,
) -> tuple[int, int]:
    """Kills the simplices that enclose the point. Counts them, and the faces round them or 0."""
    pending, cavity, rim = scratch
    mesh[first]["dead"] = 1
    cavity[0] = first
    for face in range(4):
        pending[face] = mesh[first]["across"][face]
    done, waiting, dead, faces = 0, dimension + 1, 1, 0
    while done < waiting:
        if waiting + 3 > len(pending):
            return dead, 0
        entry = pending[uint32(done)]
        done += 1
        simplex = mesh[entry >> 2]
        inside = np.int64(encloses(simplex, sites, point, work))
        new = inside & ~np.int64(simplex["dead"])
        simplex["dead"] = inside
        across = simplex["across"]
        if dimension == 3:
            pending[uint32(waiting)] = across[entry & 3 ^ 1]
            pending[uint32(waiting + 1)] = across[entry & 3 ^ 2]
            pending[uint32(waiting + 2)] = across[entry & 3 ^ 3]
        else:
            pending[uint32(waiting)] = across[following(entry & 3)]
            pending[uint32(waiting + 1)] = across[following(following(entry & 3))]
        cavity[uint32(dead)], rim[uint32(faces)] = entry >> 2, entry
        waiting += dimension * new
        dead += new
        faces += 1 - inside
    return dead, faces


@inlined
def following(corner: Any) -> Any:
    """The next corner of a triangle."""
    return 1 << corner & 3


@inlined
def _fill_triangles(
    mesh: Records, sites: Records, site: int, faces: int, slots: Ints, rim: Ints
) -> None:
    point = position(sites, site)
    for k in range(faces):
        outer, face, new = mesh[rim[k] >> 2], rim[k] & 3, mesh[slots[k]]
        a, b = outer["corner"][following(following(face))], outer["corner"][following(face)]
        new["corner"][0], new["corner"][1], new["corner"][2], new["corner"][3] = site, a, b, site
        new["across"][0], outer["across"][face], new["dead"] = rim[k], 4 * slots[k], 0
        set_circle(new, minus(position(sites, a), point), minus(position(sites, b), point))
        sites[a]["label"] = slots[k]
    for k in range(faces):
        after = uint32(sites[mesh[slots[k]]["corner"][2]]["label"])
        mesh[slots[k]]["across"][1], mesh[after]["across"][2] = 4 * after + 2, 4 * slots[k] + 1


@inlined
def _local_number(site: Any, base: int, used: int) -> tuple[int, int]:
    """Numbers the cavity's corners from 0 as they come. Labels below `base` are stale."""
    fresh = site["label"] < base
    number = used if fresh else site["label"] - base
    site["label"] = base + number
    return number, used + fresh


@inlined
def _fill_tetrahedra(
    mesh: Records, sites: Records, site: int, faces: int, slots: Ints, rim: Ints
) -> None:
    point = position(sites, site)
    for k in range(faces):
        outer, face, new = mesh[rim[k] >> 2], rim[k] & 3, mesh[slots[k]]
        a, b, c = outer["corner"][face ^ 1], outer["corner"][face ^ 3], outer["corner"][face ^ 2]
        new["corner"][0], new["corner"][1], new["corner"][2], new["corner"][3] = site, a, b, c
        new["across"][0], outer["across"][face], new["dead"] = rim[k], 4 * slots[k], 0
        set_sphere(
            new,
            minus(position(sites, a), point),
            minus(position(sites, b), point),
            minus(position(sites, c), point),
        )


@inlined
def _join_by_table(
    mesh: Records, sites: Records, faces: int, slots: Ints, base: int, table: Ints
) -> None:
    """Two new tetrahedra meet where they have the same edge of the rim, in opposite directions."""
    used = 0
    for k in range(faces):
        new, code = mesh[slots[k]], 4 * slots[k]
        a, used = _local_number(sites[new["corner"][1]], base, used)
        b, used = _local_number(sites[new["corner"][2]], base, used)
        c, used = _local_number(sites[new["corner"][3]], base, used)
        table[uint32(b * TABLE_SIDE + c)], new["across"][1] = code + 1, c * TABLE_SIDE + b
        table[uint32(c * TABLE_SIDE + a)], new["across"][2] = code + 2, a * TABLE_SIDE + c
        table[uint32(a * TABLE_SIDE + b)], new["across"][3] = code + 3, b * TABLE_SIDE + a
    for k in range(faces):
        across = mesh[slots[k]]["across"]
        across[1], across[2], across[3] = table[across[1]], table[across[2]], table[across[3]]


@inlined
def _rim_edge(mesh: Records, code: Any) -> tuple[int, int]:
    corner, face = mesh[code >> 2]["corner"], code & 3
    return corner[face % 3 + 1], corner[(face + 1) % 3 + 1]


@inlined
def _join_by_hash(mesh: Records, faces: int, slots: Ints, table: Ints) -> None:
    """The same for a cavity with more corners than the table has rows."""
    size = 4 * faces
    for place in range(size):
        table[place] = 0
    for k in range(3 * faces):
        code = 4 * slots[k // 3] + k % 3 + 1
        start, end = _rim_edge(mesh, code)
        mixed = np.int64(min(start, end)) * 0x9E3779B1 + np.int64(max(start, end)) * 0x85EBCA77
        place = (mixed >> 8) % size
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


@kernel
def insert(
    mesh: Records,
    sites: Records,
    dimension: int,
    stop: int,
    progress: Records,
    scratch: tuple[Ints, Ints, Ints],
    table: Ints,
    cell_of_site: Ints,
    work: Floats,
) -> int:
    """Inserts the sites up to `stop`. When it reports a full array, the mesh is still whole."""
    state = progress[0]
    _, slots, rim = scratch
    for site in range(state["site"], stop):
        point = position(sites, site)
        first = _locate(mesh, sites, state["latest"], point, work)
        if first <= 0:
            for corner in range(4):
                if position(sites, mesh[-first]["corner"][corner]) == point:
                    cell_of_site[site] = mesh[-first]["corner"][corner]
            if cell_of_site[site] == site:
                return LOST
            state["site"] = site + 1
            continue

        dead, faces = _carve(mesh, sites, dimension, first, point, scratch, work)
        if faces == 0 or state["size"] + faces > len(mesh):
            for k in range(dead):
                mesh[slots[k]]["dead"] = 0
            return MESH_FULL if faces else SCRATCH_FULL
        for k in range(faces, dead):
            mesh[slots[k]]["across"][0], state["free"] = state["free"], slots[k]
        for k in range(dead, faces):
            if state["free"]:
                slots[k], state["free"] = state["free"], mesh[state["free"]]["across"][0]
            else:
                slots[k], state["size"] = state["size"], state["size"] + 1

        if dimension == 2:
            _fill_triangles(mesh, sites, site, faces, slots, rim)
        else:
            _fill_tetrahedra(mesh, sites, site, faces, slots, rim)
            # By Euler's formula the rim has faces / 2 + 2 corners.
            if faces // 2 + 2 <= TABLE_SIDE:
                _join_by_table(mesh, sites, faces, slots, state["label"], table)
                state["label"] += TABLE_SIDE
            else:
                _join_by_hash(mesh, faces, slots, table)
        state["latest"], state["site"] = slots[0], site + 1
    return DONE

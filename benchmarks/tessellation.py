"""Speed against the peers, scaling, memory, start-up and accuracy, as Markdown tables.

Needs the extra `benchmark`, CGAL as cgal.py describes, Linux, and an otherwise idle machine.
Name the tables that you want as arguments; by default it makes all.
"""

import json
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import Delaunay

import cgal
import voroedge
from measuring import best_seconds, python, row
from voroedge.core.array_types import Floats
from voroedge.paper.scenarios.kinds import build
from voroedge.voronoi.box import Box

SUSY = {"kind": "susy", "masses": [350, 300, 250, 200], "box_size": 15000}
SCENARIOS: dict[str, tuple[dict[str, Any], float]] = {
    "enhanced sphere": ({"kind": "enhanced_sphere", "events": 4200, "half_width": 1.7}, 6),
    "susy, rho 4": (SUSY | {"background_events": 30000}, 4),
    "signal alone": ({"kind": "samosa", "masses": [500, 350, 200, 100], "events": 20000}, np.inf),
}

# The peak of a new process, over what it held once the compiled code was loaded.
MEMORY = """
import re, sys, numpy, voroedge
def kilobytes(key):
    return int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
points = numpy.random.default_rng(0).random((1_000_000, int(sys.argv[1])))
voroedge.tessellate(points[:1000]).features()
before = kilobytes("VmRSS")
voroedge.tessellate(points, threads=int(sys.argv[2])).features()
print([1024 * (kilobytes("VmHWM") - start) / len(points) for start in (before, 0)])
"""
START = "import numpy, voroedge; voroedge.tessellate(numpy.random.rand(1000, 3)).features()"


def uniform(count: int, dimension: int) -> tuple[Floats, Box]:
    return np.random.default_rng(0).random((count, dimension)), Box.cube(0, 1, dimension)


def samples() -> dict[str, tuple[Floats, Box]]:
    drawn = {"uniform": uniform(100_000, 3)}
    for name, (settings, rho) in SCENARIOS.items():
        scenario = build(settings, rho)
        table = scenario.sample(np.random.default_rng(0), 0)
        drawn[name] = np.ascontiguousarray(table[list(scenario.axes)]), scenario.box
    return drawn | {"uniform in 2D": uniform(100_000, 2)}


def ours(points: Floats, box: Box, threads: int = 1) -> Callable[[], Any]:
    return lambda: voroedge.tessellate(points, (box.lower, box.upper), threads=threads).features()


def peers(points: Floats, box: Box) -> dict[str, Callable[[], Any]]:
    """Each gets its input ready made, and returns its raw result."""
    import freud
    import multivoro

    freud.parallel.set_num_threads(1)
    count, dimension = points.shape
    # At unit density: Voro++ ends the process if two points are closer than 1e-5.
    side, centred = count ** (1 / dimension), np.zeros((count, 3))
    centred[:, :dimension] = side * (box.to_unit_cube(points) - 0.5)
    periodic = freud.box.Box.cube(side) if dimension == 3 else freud.box.Box.square(side)
    runs: dict[str, Callable[[], Any]] = {
        "scipy Delaunay": partial(Delaunay, points),
        "freud": lambda: freud.locality.Voronoi().compute((periodic, centred)),
    }
    if dimension == 3:
        walls = {"limits": np.outer([-side, side], [0.5] * 3), "radii": np.zeros(count)}
        runs["multivoro"] = partial(multivoro.compute_voronoi, centred, **walls)
    return runs


def speed() -> None:
    names = "scipy Delaunay", "freud", "multivoro", "voroedge"
    row("Thousand points a second", "Points", *names, "Ratio to the fastest", heading=True)
    for sample, (points, box) in samples().items():
        rivals = peers(points, box)
        seconds = best_seconds(rivals | {"voroedge": ours(points, box)}, rounds=2)
        rates = [f"{len(points) / seconds[n] / 1000:.0f}" if n in seconds else "" for n in names]
        ratio = min(map(seconds.__getitem__, rivals)) / seconds["voroedge"]
        row(sample, f"{len(points):,}", *rates, f"{ratio:.1f}")


def against_cgal() -> None:
    drawn, unit = samples(), Box.cube(0, 1, 3)
    grid = np.indices((46,) * 3).reshape(3, -1).T
    chosen = {name: drawn[name] for name in ("uniform", "susy, rho 4", "uniform in 2D")} | {
        "lattice in steps of 1/45": (grid / 45, unit),
        "lattice of whole numbers": (grid.astype(float), Box.cube(0, 45, 3)),
        "rounded to two digits": (drawn["uniform"][0].round(2), unit),
    }
    row("Thousand points a second", "Points", "CGAL", "voroedge", "Ratio", heading=True)
    for sample, (points, box) in chosen.items():
        runs = {"peer": cgal.delaunay(points), "own": ours(points, box)}
        with warnings.catch_warnings(action="ignore"):  # Rounding makes duplicates.
            peer, own = best_seconds(runs, rounds=5).values()
        rates = (f"{len(points) / seconds / 1000:.0f}" for seconds in (peer, own))
        row(sample, f"{len(points):,}", *rates, f"{peer / own:.2f}")


def accuracy() -> None:
    row("Against Qhull", "Largest relative difference in volume", "Other neighbours", heading=True)
    for sample, (points, box) in samples().items():
        cells = voroedge.tessellate(points, (box.lower, box.upper))
        reference = voroedge.tessellate(points, (box.lower, box.upper), engine="qhull")
        difference = np.abs(cells.volumes / reference.volumes - 1).max()
        row(sample, f"{difference:.0e}", (cells.neighbors != reference.neighbors).nnz)


def scaling() -> None:
    heads = "Points", "µs a point", "with two threads", "Ratio", "Peak bytes a point", "with Python"
    row("Uniform", *heads, heading=True)
    for dimension, count in (3, 100_000), (3, 1_000_000), (2, 100_000), (2, 1_000_000):
        runs = {str(threads): ours(*uniform(count, dimension), threads) for threads in (1, 2)}
        one, two = (1e6 * seconds / count for seconds in best_seconds(runs, rounds=5).values())
        peaks = ["", ""]
        if count == 1_000_000:
            peaks = [f"{peak:.0f}" for peak in json.loads(python(MEMORY, str(dimension), "2"))]
        row(f"{dimension}D", f"{count:,}", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", *peaks)


def start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = partial(python, START, NUMBA_CACHE_DIR=folder)
        start = time.perf_counter()
        run()
        cold = time.perf_counter() - start
        warm = best_seconds({"warm": run, "imports": partial(python, "import numba, pandas")}, 3)
    row(
        "A new process, 1,000 points",
        "Cold cache",
        "Warm",
        "Importing Numba and pandas",
        heading=True,
    )
    row("Seconds", f"{cold:.1f}", f"{warm['warm']:.2f}", f"{warm['imports']:.2f}")


if __name__ == "__main__":
    for table in against_cgal, speed, scaling, start_up, accuracy:
        if table.__name__ in sys.argv or len(sys.argv) == 1:
            table()

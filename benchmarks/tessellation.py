"""Speed against the peers, scaling, memory, start-up and accuracy, as Markdown tables.

Needs the extra `benchmark`, Linux, and an otherwise idle machine.
"""

import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import Delaunay

import voroedge
from measuring import best_seconds, python, row
from voroedge.core.array_types import Floats
from voroedge.study.scenarios.kinds import build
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
    names = "scipy Delaunay", "freud", "multivoro", "voroedge", "2 threads"
    row("Thousand points a second", "Points", *names, "Ratio", "Ratio, 2 threads", heading=True)
    for sample, (points, box) in samples().items():
        rivals = peers(points, box)
        own = {"voroedge": ours(points, box), "2 threads": ours(points, box, threads=2)}
        seconds = best_seconds(rivals | own)
        rates = [f"{len(points) / seconds[n] / 1000:.0f}" if n in seconds else "" for n in names]
        ratios = [f"{min(map(seconds.__getitem__, rivals)) / seconds[n]:.1f}" for n in own]
        row(sample, f"{len(points):,}", *rates, *ratios)


def accuracy() -> None:
    row("Against Qhull", "Largest relative difference in volume", "Other neighbours", heading=True)
    for sample, (points, box) in samples().items():
        cells = voroedge.tessellate(points, (box.lower, box.upper))
        reference = voroedge.tessellate(points, (box.lower, box.upper), engine="qhull")
        difference = np.abs(cells.volumes / reference.volumes - 1).max()
        row(sample, f"{difference:.0e}", (cells.neighbors != reference.neighbors).nnz)


def scaling() -> None:
    times = "µs a point at 100,000", "at 1,000,000", "Ratio"
    row("Uniform", *times, "Peak bytes a point", "with Python itself", heading=True)
    for dimension, threads in (3, 1), (3, 2), (2, 1):
        counts = 100_000, 1_000_000
        seconds = best_seconds({str(n): ours(*uniform(n, dimension), threads) for n in counts})
        small, large = (1e6 * seconds[str(n)] / n for n in counts)
        peaks = [round(peak) for peak in json.loads(python(MEMORY, str(dimension), str(threads)))]
        name = f"{dimension}D" + (f", {threads} threads" if threads > 1 else "")
        row(name, f"{small:.2f}", f"{large:.2f}", f"{large / small:.2f}", *peaks)


def start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = partial(python, START, NUMBA_CACHE_DIR=folder)
        start = time.perf_counter()
        run()
        cold = time.perf_counter() - start
        warm = best_seconds({"warm": run, "imports": partial(python, "import numba, pandas")})
    row(
        "A new process, 1,000 points",
        "Cold cache",
        "Warm",
        "Importing Numba and pandas",
        heading=True,
    )
    row("Seconds", f"{cold:.0f}", f"{warm['warm']:.2f}", f"{warm['imports']:.2f}")


if __name__ == "__main__":
    speed()
    scaling()
    start_up()
    accuracy()

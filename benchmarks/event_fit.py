"""The fit of events: its time and memory at two sizes, and its minimiser against MIGRAD.

event_fit.py [COMMIT]: the release to compare with, by default aed6a01.
"""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
from iminuit import Minuit
from threadpoolctl import threadpool_limits

from measuring import python, row
from voroedge.core.array_types import Floats
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.kinematics.topologies.steps import decays_of
from voroedge.model.assumptions import Assumptions
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.event_fit.measurement import Measurement
from voroedge.questions.masses.event_fit.problems import FitSettings
from voroedge.simulation.example import collections_of
from voroedge.simulation.trees import write_tree
from voroedge.stats.minimiser import minimized

EXAMPLE = [Path(str(files("voroedge") / "data" / f"example_{n}.root")) for n in ("sps1a", "ttbar")]
RUN = """
import re, sys, time
sys.path.insert(0, sys.argv[1])
start = time.perf_counter()
import voroedge
assert voroedge.__file__.startswith(sys.argv[1])
found = voroedge.fit(sys.argv[2:])
assert found.masses, "a fit that gives up early is no fair timing"
print(time.perf_counter() - start)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
start = time.perf_counter()
voroedge.fit(sys.argv[2:])
print(time.perf_counter() - start)
"""


def first_of(source: Path, events: int, folder: Path) -> str:
    path = folder / "first.root"
    taken = {name: objects[:events] for name, objects in collections_of(source).items()}
    write_tree("Delphes", taken, {}, path, is_compressed=False)
    return str(path)


def against_release(commit: str, folder: Path) -> None:
    """The better of two runs each. The first run of all also compiles."""
    archive = subprocess.run(
        ["git", "archive", commit, "workflow"], capture_output=True, check=True
    )
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    sources = [str(folder / "workflow"), str(Path(__file__).resolve().parents[1] / "workflow")]
    headings = f"Seconds at {commit}", "Now", "Ratio", "A second fit", "Ratio", "Peak MB"
    row("Selected events", *headings, heading=True)
    for paths in [first_of(EXAMPLE[0], 860, folder)], list(map(str, EXAMPLE)):
        (before, _, before_again), (now, peak, again) = (
            min(list(map(float, python(RUN, source, *paths).split())) for _ in range(2))
            for source in sources
        )
        selected = len(np.unique(load_points(paths).event))
        row(
            f"{selected:,}",
            f"{before:.1f}",
            f"{now:.1f}",
            f"{now / before:.2f}",
            f"{again:.1f}",
            f"{again / before_again:.2f}",
            f"{peak / 1024:.0f}",
        )


def minimisers() -> None:
    """From one start near the truth. MIGRAD is given the exact gradient and Fisher's matrix."""
    points = load_points(EXAMPLE, meaning="folded_masses")
    sample = EventSample.of(points, None, 0.02, Assumptions(), InputOptions())
    settings = FitSettings(
        decays=decays_of(None, "two_body"), is_measured=True, jet_scale_error=0.03
    )
    found = Measurement.of(sample, find_edge(sample.histogram), settings, lambda: None)
    model = replace(found.fits[0].lowest.model, reach=1)
    limits = model.parameters
    start = model.problem.with_coordinates(limits.centre, found.fits[0].lowest.coordinates)
    free = np.ones(len(start), bool)

    def gradient(at: Floats) -> Floats:
        return limits.precision @ (at - limits.centre) - model.descent_and_information(at, free)[0]

    def hessian(at: Floats) -> Floats:
        return limits.precision + model.descent_and_information(at, free)[1]

    def cost(at: Floats) -> float:
        return model.cost(at) + limits.penalty(at)

    minuit = Minuit(cost, start, grad=gradient, hessian=hessian)
    minuit.errordef, minuit.strategy, minuit.tol = 0.5, 0, 10
    minuit.limits = np.column_stack([limits.low, limits.high])
    minuit.errors = np.diag(hessian(start)) ** -0.5
    times = [time.perf_counter()]
    ours = minimized(model, start).cost
    times.append(time.perf_counter())
    theirs = minuit.migrad().fval or np.nan
    own, other = np.diff([*times, time.perf_counter()])
    row(
        "Parameters", "Fisher scoring, s", "MIGRAD, s", "Ratio", "Its excess in -ln L", heading=True
    )
    row(len(start), f"{own:.2f}", f"{other:.1f}", f"{other / own:.0f}", f"{theirs - ours:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        against_release([*sys.argv, "aed6a01"][1], Path(scratch))
    with threadpool_limits(1):
        minimisers()

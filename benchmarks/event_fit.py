"""The fit of events: its time and memory at two sizes, and its minimiser against MIGRAD.

event_fit.py [FILES]: Delphes files of signal and background, by default the example's.
"""

import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import numpy as np
from iminuit import Minuit
from threadpoolctl import threadpool_limits

from measuring import python, row
from voroedge.inference import poisson_fit
from voroedge.inference.event_fit.control import spectrum_of
from voroedge.inference.event_fit.edge_search import find_edge
from voroedge.inference.event_fit.jet_sample import jet_sample
from voroedge.inputs.points.load import load_points
from voroedge.study.simulation.example import collections_of
from voroedge.study.sources.trees import write_tree

EXAMPLE = [Path(str(files("voroedge") / "data" / f"example_{n}.root")) for n in ("sps1a", "ttbar")]
RUN = """
import re, sys, time
start = time.perf_counter()
import voroedge
found = getattr(voroedge, sys.argv[1])(sys.argv[2:])
assert sys.argv[1] == "masses" or found.masses, "a fit that gives up early is no fair timing"
print(time.perf_counter() - start)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def part_of(sources: list[Path], step: int, folder: Path) -> list[str]:
    """Every step-th event. Copies would not do for a larger sample: the fit would refuse them."""
    paths = [str(folder / f"{step}_{number}.root") for number in range(len(sources))]
    for source, path in zip(sources, paths, strict=True):
        events = {name: objects[::step] for name, objects in collections_of(source).items()}
        write_tree("Delphes", events, {}, path, is_compressed=False)
    return paths


def sizes(sources: list[Path], folder: Path) -> None:
    row("Selected events", "Seconds", "Over `masses` on the same files", "Peak MB", heading=True)
    for step in 10, 1:
        paths = part_of(sources, step, folder)
        (reading, _), (seconds, peak) = (
            map(float, python(RUN, command, *paths).split()) for command in ("masses", "fit")
        )
        selected = len(np.unique(load_points(paths).event))
        row(f"{selected:,}", f"{seconds:.0f}", f"{seconds / reading:.1f}", f"{peak / 1024:.0f}")


def minimisers() -> None:
    """From one start near the truth. MIGRAD is given the exact gradient, and rough errors."""
    edge = find_edge(spectrum_of(load_points(EXAMPLE, meaning="folded_masses"), None, 0.02)[0])
    model = jet_sample(edge, 0, np.random.default_rng(0)).model
    limits = model.parameters
    start = limits.changed(limits.centre, total=12.3, skew=0.4, ratio=0.6)
    free = np.ones(len(start), bool)

    def gradient(at: np.ndarray) -> np.ndarray:
        return -poisson_fit.descent_and_information(model, at, free)[0]

    minuit = Minuit(lambda at: poisson_fit.cost(model, at), start, grad=gradient)
    minuit.errordef, minuit.strategy, minuit.tol = 0.5, 0, 10
    minuit.limits = np.column_stack([limits.low, limits.high])
    minuit.errors = np.diag(poisson_fit.descent_and_information(model, start, free)[1]) ** -0.5
    times = [time.perf_counter()]
    ours = poisson_fit.minimized(model, start).cost
    times.append(time.perf_counter())
    theirs = minuit.migrad().fval or np.nan
    own, other = np.diff([*times, time.perf_counter()])
    row(
        "Parameters", "Fisher scoring, s", "MIGRAD, s", "Ratio", "Its excess in -ln L", heading=True
    )
    row(len(start), f"{own:.1f}", f"{other:.1f}", f"{other / own:.0f}", f"{theirs - ours:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sizes(list(map(Path, sys.argv[1:])) or EXAMPLE, Path(scratch))
    with threadpool_limits(1):
        minimisers()

"""The multiscale tagger against the tessellation, and the time of a significance and of a fit."""

import resource
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import voroedge
from measuring import best_seconds, row
from voroedge.core.array_types import Floats
from voroedge.tagging.multiscale.network import multiscale_scores

SUSY = voroedge.Cascade(350, 300, 250, 200)
SIZE, BACKGROUND = 15_000, 20_000
BOX = [0] * 3, [SIZE] * 3


def susy(rho: float, rng: np.random.Generator) -> Floats:
    events = round((rho - 1) * BACKGROUND * SUSY.volume / SIZE**3)
    return np.vstack([SUSY.sample(events, rng), rng.uniform(0, SIZE, (BACKGROUND, 3))])


def tagging(samples: dict[str, Floats]) -> None:
    row("µs a point", "Points", "Tessellation", "multiscale", "Ratio", heading=True)
    for name, points in samples.items():
        cells = voroedge.tessellate(points)
        runs: dict[str, Callable[[], Any]] = {
            "cells": lambda points=points: voroedge.tessellate(points).features(),  # type: ignore[misc]
            "scores": partial(multiscale_scores, cells, cells.features()),
        }
        first, second = (1e6 * one / len(points) for one in best_seconds(runs, 3).values())
        row(name, f"{len(points):,}", f"{first:.1f}", f"{second:.1f}", f"{second / first:.1f}")


def commands(rng: np.random.Generator) -> None:
    row("One sample", "Seconds", "In tessellations of it", "Peak MB so far", heading=True)
    faint, fainter, empty = (susy(rho, rng) for rho in (1.5, 1.2, 1))
    control = rng.uniform(0, SIZE, (5 * BACKGROUND, 3))
    smeared = voroedge.Detector(jet=0.1, lepton=0.01).observe(SUSY, BACKGROUND, rng)
    both = np.vstack([voroedge.fold(smeared), empty]).clip(0, SIZE)
    voroedge.fit(faint[:3000], box=BOX, background="uniform")  # Compiles, if need be.
    fit, significance = partial(voroedge.fit, box=BOX), partial(voroedge.significance, box=BOX)
    calls: dict[str, tuple[Callable[[Floats], Any], Floats]] = {
        "significance, rho 1.5, smooth": (significance, faint),
        "significance, rho 1.2, uniform": (partial(significance, background="uniform"), fainter),
        "significance, rho 1.2, a sample": (partial(significance, background=control), fainter),
        "significance, no signal": (significance, empty),
        "fit, rho 1.5": (fit, faint),
        "fit, rho 1.2": (fit, fainter),
        "fit, folded and smeared": (partial(fit, folded=True, resolution=(0.1, 0.01)), both),
        "fit, folded, no signal": (partial(fit, folded=True), empty),
    }
    for name, (call, points) in calls.items():
        unit = best_seconds({"cells": partial(voroedge.tessellate, points)}, 1)["cells"]
        start = time.perf_counter()
        call(points)
        seconds = time.perf_counter() - start
        row(
            name,
            f"{seconds:.1f}",
            f"{seconds / unit:.0f}",
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10,
        )


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    commands(generator)
    tagging(
        {
            "susy, rho 1.5": susy(1.5, generator),
            "uniform": generator.random((1_000_000, 3)),
            "uniform in 2D": generator.random((100_000, 2)),
        }
    )

"""A case's pseudo-experiments. Their random streams are not those of the training."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voroedge.core.array_types import Bools, Floats
from voroedge.core.seeds import stream
from voroedge.jobs.settings import Config
from voroedge.kinematics.cascade import fold
from voroedge.kinematics.detector import Detector
from voroedge.kinematics.fourvectors import with_pair_masses
from voroedge.paper.scenarios.cascades import Susy, Ttbar
from voroedge.paper.scenarios.kinds import build
from voroedge.validation.samples.ttbar import TtbarRows
from voroedge.validation.training import samples
from voroedge.validation.training.random_shapes import LEFT_OUT
from voroedge.voronoi.box import Box

# The falling background drops by these powers of e along the three axes.
FALLS = np.array([2.0, 3.0, 4.0])


@dataclass(frozen=True)
class PseudoExperiment:
    """counted: which points' cells enter a Gini; all by default."""

    points: Floats
    box: Box
    side: Callable[[Floats], NDArray[Any]]
    counted: Bools | None = None


def draw(sample: Config, seed: int, index: int, ttbar: TtbarRows | None) -> PseudoExperiment:
    rng = stream(seed, "extensions", json.dumps(sample, sort_keys=True), index)
    if sample["kind"] == "cascade":
        return _cascade(sample, index, ttbar, rng)
    if sample["kind"] == "shape":
        dimension, size = sample["dimension"], (sample["points"], sample["rho"])
        depth = LEFT_OUT[sample["shape"]](dimension, rng)
        made = samples.body(depth, sample["profile"], samples.flat, *size, dimension, rng)
        return PseudoExperiment(made.points, Box.cube(0, 1, dimension), made.side)
    scenario = build(sample["scenario"], sample["rho"])
    table = scenario.sample(rng, index)
    counted = ~table["is_padding"].to_numpy() if "is_padding" in table else None
    return PseudoExperiment(
        table[list(scenario.axes)].to_numpy(), scenario.box, scenario.side, counted
    )


def _cascade(
    sample: Config, index: int, ttbar: TtbarRows | None, rng: np.random.Generator
) -> PseudoExperiment:
    detector, count = Detector(**sample["detector"]), sample["background_events"]
    scenario: Susy | Ttbar
    if ttbar is None:
        # An error in proportion to the energy leaves a uniform density uniform.
        scenario = Susy(sample, sample["rho"])
        background = scenario.box.sample(count, rng)
        if sample["background"] == "falling":
            background = falling(count, FALLS, rng) * scenario.box.upper
        signal = detector.observe(scenario.cascade, scenario.signal_events, rng)
    else:
        scenario, rows = Ttbar(sample, sample["rho"]), ttbar.take(index * count, count)
        events = round((sample["rho"] - 1) * np.count_nonzero(scenario.side(fold(rows))))
        signal = fold(detector.observe(scenario.cascade, events, rng))
        background = fold(detector.measure(with_pair_masses(rows), rng))
    points = np.vstack([signal, background])
    return PseudoExperiment(points[scenario.box.contains(points)], scenario.box, scenario.side)


def falling(count: int, falls: Floats, rng: np.random.Generator) -> Floats:
    """In the unit box."""
    return np.asarray(-np.log1p(rng.random((count, 3)) * np.expm1(-falls)) / falls)

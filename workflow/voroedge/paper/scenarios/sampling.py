"""Pseudo-experiments of a scenario, as one table of points."""

from collections.abc import Iterable

import pandas as pd

from voroedge.core.seeds import stream
from voroedge.paper.scenarios.base import Scenario


def draw_samples(scenario: Scenario, name: str, seed: int, indices: Iterable[int]) -> pd.DataFrame:
    """The points of the given pseudo-experiments, each from its own random stream."""
    samples = []
    for index in indices:
        samples.append(scenario.sample(stream(seed, name, scenario.rho, index), index))
        samples[-1].insert(0, "experiment", index)
    return pd.concat(samples, ignore_index=True)

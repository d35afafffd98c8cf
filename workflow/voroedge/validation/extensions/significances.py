"""The significance of each pseudo-experiment of a batch."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.significance import significance
from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream
from voroedge.validation.extensions.baseline_scans import RIVALS, rival_scores
from voroedge.validation.extensions.batches import Batch
from voroedge.validation.extensions.samples import FALLS, draw, falling
from voroedge.voronoi.box import Box

FIELDS = ("p_value", "z", "z_error", "is_bound", "z_extrapolated", "points", "experiments")
_CONTROL_ROWS, _CONTROL_OVER_UNIFORM = 20_000, 5
_NEGATIVE_SHARE, _WEIGHT_SCATTER, _BIAS = 0.15, 0.5, 0.5


def significances(batch: Batch) -> pd.DataFrame:
    box, rows = Box.cube(0, batch.sample["box_size"], 3).corners, []
    for index, (data, background) in zip(batch.indices, _samples(batch), strict=True):
        options = {"experiments": batch.case["nulls"], "seed": batch.seed + index, "threads": 1}
        # The table counts the refusals, and the weights are meant to differ.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            found = significance(data, box=box, background=background, **options)
        row = {"experiment": index, **{name: getattr(found, name) for name in FIELDS}}
        if batch.case["labels"]["group"] == "signal" and not isinstance(background, str):
            row |= rival_scores(data[:, 1], background[:, 1], None, stream(batch.seed, index))
        rows.append(row | {"overlap": _overlap(batch)})
    numbers = ["p_value", "z", "z_error", "z_extrapolated", "overlap", *RIVALS]
    table = batch.labelled(rows)
    table[numbers] = table.reindex(columns=numbers).astype(float)
    return table[sorted(table)]


def _samples(batch: Batch) -> Iterator[tuple[Any, Any]]:
    """The data, and the background's name or its sample."""
    sample, against = batch.sample, batch.case["labels"]["against"]
    count = sample["background_events"]
    for index in batch.indices:
        rng = stream(batch.seed, "significance", *map(str, batch.case["labels"].values()), index)
        if against == "twin":
            plain = pd.DataFrame(falling(count, FALLS, rng) * sample["box_size"], columns=[*"xyz"])
            twins = plain, _weighted_twin(3 * count, sample["box_size"], rng)
            yield twins if index % 2 else twins[::-1]
        elif batch.ttbar and sample["rho"] == 1:
            data, control = batch.ttbar.at_random(
                [count, _CONTROL_ROWS * (against == "sample")], rng
            )
            yield data, control if against == "sample" else against
        else:
            data = draw(sample, batch.seed, index, batch.ttbar).points
            yield data, _control(batch, index) if against == "sample" else against


def _control(batch: Batch, index: int) -> Floats:
    """Through the same detector. ttbar's rows come after those of the case's last experiment."""
    size = batch.sample["background_events"] * (1 if batch.ttbar else _CONTROL_OVER_UNIFORM)
    sample = {**batch.sample, "rho": 1, "background_events": size}
    return draw(sample, batch.seed, batch.case["experiments"] + index, batch.ttbar).points


def _weighted_twin(count: int, size: float, rng: np.random.Generator) -> pd.DataFrame:
    """The falling density again, drawn flatter, with weights that scatter and some negative."""
    shares = falling(count, _BIAS * FALLS, rng)
    weight = np.exp(-(1 - _BIAS) * shares @ FALLS) * rng.lognormal(0, _WEIGHT_SCATTER, count)
    weight[rng.random(count) < _NEGATIVE_SHARE] *= -1
    return pd.DataFrame(shares * size, columns=[*"xyz"]).assign(weight=weight)


def _overlap(batch: Batch) -> float:
    """The share of their rows that two of the case's samples have in common, on average."""
    if not (batch.ttbar and batch.sample["rho"] == 1):
        return 0
    return float(batch.sample["background_events"] / len(batch.ttbar))

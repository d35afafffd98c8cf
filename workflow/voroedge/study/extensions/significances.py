"""The significance of each pseudo-experiment of a batch."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from voroedge.commands.significance import significance
from voroedge.kinematics.cascade import fold
from voroedge.study.extensions.batches import Batch

_CONTROL_OVER_POINTS = 10


def significances(batch: Batch) -> pd.DataFrame:
    background: Any = "smooth"
    if batch.ttbar and batch.case["labels"].get("against") == "sample":
        # The rows after those of the case's last pseudo-experiment.
        size = batch.sample["background_events"]
        start = batch.case["experiments"] * size
        background = fold(batch.ttbar.take(start, _CONTROL_OVER_POINTS * size))
        background = background[(background <= batch.sample["box_size"]).all(axis=1)]
    rows = []
    for index, trial in zip(batch.indices, batch, strict=True):
        options = {"experiments": batch.case["nulls"], "seed": batch.seed + index, "threads": 1}
        found = significance(trial.points, box=trial.box.corners, background=background, **options)
        rows.append({"experiment": index, **asdict(found)})
    return batch.labelled(rows).astype({"z_extrapolated": float})

"""The masses from each pseudo-experiment of a batch: a row for each method and mass."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.fit import fit
from voroedge.commands.tag import tag
from voroedge.core.seeds import stream
from voroedge.validation.extensions.baseline_fits import fit_endpoints, fit_surface
from voroedge.validation.extensions.batches import Batch
from voroedge.validation.extensions.samples import Trial

_NONE = [np.nan] * 4


def fitted_masses(batch: Batch) -> pd.DataFrame:
    parts = [
        pd.DataFrame(found | {"mass": [1, 2, 3, 4], "true": batch.sample["masses"]}).assign(
            experiment=index
        )
        for index, trial in zip(batch.indices, batch, strict=True)
        for found in _by_each_method(batch, trial, batch.seed + index)
    ]
    return batch.labelled(pd.concat(parts, ignore_index=True))


def _by_each_method(batch: Batch, trial: Trial, seed: int) -> Iterator[dict[str, Any]]:
    detector, is_compared = batch.sample["detector"], batch.case["labels"]["group"] == "methods"
    options: dict[str, Any] = {
        "box": trial.box.corners,
        "folded": batch.ttbar is not None,
        "seed": seed,
    }
    options["resolution"] = detector.get("jet", 0), detector.get("lepton", 0)
    for background in ["smooth", "uniform"] if is_compared else ["smooth"]:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as doubts:
            found = fit(trial.points, background=background, **options)
        yield {
            "method": f"likelihood_{background}",
            "value": found.masses or _NONE,
            "error": found.errors or _NONE,
            "p_value": found.p_value,
            "gain": found.log_likelihood_gain,
            "warned": float(bool(doubts)),
            "message": found.message,
        }
    if is_compared:
        size, rng = batch.sample["box_size"], stream(seed, "other fits")
        tagged = tag(trial.points, box=trial.box.corners, tagger="multiscale")["tagged"].to_numpy()
        yield {"method": "surface", "value": fit_surface(trial.points, tagged, size, rng)}
        yield {"method": "endpoints", "value": fit_endpoints(trial.points, size, rng)}

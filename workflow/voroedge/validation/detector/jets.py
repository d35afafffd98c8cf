"""What becomes of the cascade's quark in the selected events: its jet's rank, and its response."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from voroedge.core.storage import read_table
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.selection import whole_files
from voroedge.kinematics.fourvectors import transverse_momentum
from voroedge.simulation.truth import LOST, MOMENTUM, RECOILED, places

QUARKS = {"recoiled": RECOILED, "madgraph": MOMENTUM}
"""The quark after the initial state's radiation has kicked the squark, and before."""

RANKS = ("first", "second", "later", "lost")
_QUANTILES = (5, 16, 50, 84, 95)
_UNSTATED_RADIUS = 0.5


def quark_fates(files: Sequence[str], truths: Sequence[str]) -> pd.DataFrame:
    """A row for each selected event and each of QUARKS."""
    parts = []
    for selection, truth in zip(whole_files(select(read_events(files))), truths, strict=True):
        selected, jets = selection.rows["event"].unique(), selection.jets
        particles = read_table(truth)
        quarks = particles.query("particle == 'quark'").iloc[selected]
        radius = particles.attrs.get("jet_radius", _UNSTATED_RADIUS)
        for name, momentum in QUARKS.items():
            rank = places(quarks, momentum, jets, radius)
            jet = jets.momentum[np.searchsorted(jets.event, selected) + np.maximum(rank, 0)]
            pt = transverse_momentum(quarks[momentum].to_numpy())
            part = {"quark": name, "quark_pt": pt}
            part["rank"] = np.array(RANKS)[np.where(rank == LOST, 3, np.minimum(rank, 2))]
            part["response"] = np.where(rank == LOST, np.nan, transverse_momentum(jet) / pt)
            parts.append(pd.DataFrame(part))
    return pd.concat(parts, ignore_index=True)


def jet_table(fates: pd.DataFrame) -> pd.DataFrame:
    keys = ["spectrum", "level", "quark"]
    rows = [
        (*key, *row) for key, group in fates.groupby(keys, sort=False) for row in _summary(group)
    ]
    return pd.DataFrame(rows, columns=[*keys, "quantity", "value", "error"])


def _summary(fates: pd.DataFrame) -> Iterator[tuple[str, float, float]]:
    for rank in RANKS:
        share = (fates["rank"] == rank).mean()
        yield f"share_{rank}", share, np.sqrt(share * (1 - share) / len(fates))
    matched = fates.dropna(subset="response")
    for percent in _QUANTILES:
        yield f"response_{percent}", *_quantile(matched["response"], percent / 100)
    yield "median_quark_pt", *_quantile(fates["quark_pt"], 0.5)
    yield "median_matched_quark_pt", *_quantile(matched["quark_pt"], 0.5)


def _quantile(values: Any, level: float) -> tuple[float, float]:
    """With the error that the binomial count of values below it gives."""
    spread = binom.std(len(values), level) / max(len(values), 1)
    low, value, high = values.quantile(np.clip([level - spread, level, level + spread], 0, 1))
    return value, (high - low) / 2

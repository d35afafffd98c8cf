"""The significance of simulated events after the detector, beside two usual searches."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.significance import significance
from voroedge.commands.tag import tag
from voroedge.core.seeds import stream
from voroedge.inputs.points.load import load_points
from voroedge.model.flavor_ratio import FlavorRatio
from voroedge.model.pairs import Pairs
from voroedge.tagging.taggers import SIGNAL
from voroedge.validation.collider.pools import Parts, Pools, drawn, overlap
from voroedge.validation.extensions.baseline_scans import RIVALS, rival_scores

Settings = Mapping[str, Any]
"""collider.searches of the config, with the samples `ttbar` and `z_jets`."""

_LEVELS = {"share_below_5_percent": 0.05, "share_below_1_percent": 0.01}


def with_signal(settings: Settings, pools: Pools, spectrum: str, seed: int) -> pd.DataFrame:
    rows = []
    for count in settings["signal_events"]:
        for number in range(settings["tries"]):
            rng = stream(seed, "search", spectrum, count, number)
            parts = drawn(
                pools.sizes, {settings["ttbar"]: settings["events"], spectrum: count}, rng
            )
            labels = {"sample": spectrum, "signal_events": len(parts[spectrum]), "z_jets_events": 0}
            rows.append(labels | _tried(settings, pools, parts, rng, has_rivals=True))
    return pd.DataFrame(rows)


def without_signal(settings: Settings, pools: Pools, count: int, seed: int) -> pd.DataFrame:
    """count: of Z+jets events among the ttbar."""
    nulls, rows = settings["no_signal"], []
    for number in range(nulls["samples"]):
        rng = stream(seed, "search without signal", count, number)
        counts = {settings["ttbar"]: nulls["events"], settings["z_jets"]: count}
        parts = drawn(pools.sizes, counts, rng)
        labels = {"sample": "no signal", "signal_events": 0}
        labels["z_jets_events"] = len(parts[settings["z_jets"]])
        rows.append(labels | _tried(settings, pools, parts, rng, has_rivals=False))
    return pd.DataFrame(rows)


def _tried(
    settings: Settings, pools: Pools, parts: Parts, rng: np.random.Generator, has_rivals: bool
) -> dict[str, float]:
    options = {"experiments": settings["nulls"], "seed": int(rng.integers(2**31)), "threads": 1}
    with pools.file(parts) as path, warnings.catch_warnings(action="ignore", category=UserWarning):
        found = significance(path, **options)
        pairs = Pairs.of(load_points(path).dileptons) if has_rivals else None
        has_tags = tag(path, tagger=SIGNAL)["tagged"].any()
    row: dict[str, Any] = {
        "ttbar_events": len(parts[settings["ttbar"]]),
        "overlap": overlap(pools.sizes, parts),
        "has_tags": float(has_tags),
    }
    row |= {name: np.array(getattr(found, name), float)[()] for name in ("p_value", "z")}
    if pairs is None:
        return row | dict.fromkeys(RIVALS, np.nan)
    is_mixed = pairs.is_mixed_flavor
    ratio = FlavorRatio.of(pairs).overall(pairs)[0]
    return row | rival_scores(pairs.mass[~is_mixed], pairs.mass[is_mixed], ratio, rng)


def search_table(trials: pd.DataFrame) -> pd.DataFrame:
    trials = trials.assign(**{name: trials["p_value"] < level for name, level in _LEVELS.items()})
    table = trials.groupby(["sample", "signal_events", "ttbar_events", "z_jets_events"], sort=False)
    return table.agg(
        samples=("z", "size"),
        overlap=("overlap", "first"),
        **{name: (name, "mean") for name in _LEVELS},
        share_with_tags=("has_tags", "mean"),
        **{f"median_{name}": (name, "median") for name in ("z", *RIVALS)},
    ).reset_index()

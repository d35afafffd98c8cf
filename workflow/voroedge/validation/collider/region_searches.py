"""The significance without signal, on all the backgrounds of a region, at several sizes."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from voroedge.commands.significance import significance
from voroedge.core.seeds import stream
from voroedge.validation.collider.region_pools import RegionPool, as_records, is_triggered

Settings = Mapping[str, Any]
"""collider.false_alarms of the config, with one region's own keys."""

_LEVELS = {"below_5_percent": 0.05, "below_1_percent": 0.01}


def region_trials(
    settings: Settings, pool: RegionPool, name: str, count: int, seed: int
) -> pd.DataFrame:
    """count: the events that a sample has on average, of both kinds of flavour."""
    triggers, options = settings["triggers"], {"experiments": settings["nulls"], "threads": 1}
    pool, simulated = pool.without_simulation(settings.get("simulated", []))
    luminosity, rows = pool.luminosity_for(count, triggers), []
    if len(simulated := simulated.take(is_triggered(simulated, triggers))):
        options["simulated"] = as_records(replace(simulated, weight=luminosity * simulated.weight))
    for number in range(settings["samples"]):
        rng = stream(seed, "false alarms", name, count, number)
        events = pool.drawn(luminosity, rng)
        records = as_records(events.take(is_triggered(events, triggers)))
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            found = significance(records, seed=int(rng.integers(2**31)), **options)
        rows.append({key: getattr(found, key) for key in ("p_value", "z", "background", "message")})
    table = pd.DataFrame(rows).astype({"p_value": float, "z": float})
    return table.assign(region=name, events=count, **pool.sharing(luminosity))


def false_alarm_table(trials: pd.DataFrame) -> pd.DataFrame:
    """The median is of the samples that have a z."""
    flags = {name: trials["p_value"] < level for name, level in _LEVELS.items()}
    trials = trials.assign(**flags, without_z=trials["z"].isna())
    table = trials.groupby(["region", "events"], sort=False).agg(
        samples=("z", "size"),
        **{name: (name, "sum") for name in ("without_z", *_LEVELS)},
        median_z=("z", "median"),
        **{name: (name, "first") for name in ("overlap", "copies")},
    )
    return table.reset_index()

"""Whether the limits cover and scatter as they say, and whether `reach` foresees real samples.

The first half of a signal's events is the simulation that the commands get. The data take theirs
from the second half.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from voroedge.commands.fit import fit
from voroedge.commands.limit import limit
from voroedge.commands.reach import reach
from voroedge.core.seeds import stream
from voroedge.inputs.selection.mixing import PB_IN_INVERSE_FB
from voroedge.study.collider.pools import Pools, drawn, overlap

Settings = Mapping[str, Any]
"""collider.limits of the config, with the sample `ttbar`."""

_SIGMAS = -2, -1, 0, 1, 2
_ERRORS = "m1", "m1_minus_m2", "m2_minus_m4", "m_ll_max"


def region_trials(
    settings: Settings, pools: Pools, name: str, has_signal: bool, seed: int
) -> pd.DataFrame:
    region, spectrum, ttbar = settings["regions"][name], settings["spectrum"], settings["ttbar"]
    half, mean, rows = pools.sizes[spectrum] // 2, region["injected"] * has_signal, []
    sizes, cuts = pools.sizes | {spectrum: half}, region.get("cuts", {})
    with (
        pools.file({spectrum: np.arange(half)}) as signal,
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        for number in range(settings["samples"]):
            rng = stream(seed, "limit", name, has_signal, number)
            counts = {ttbar: rng.poisson(region["background_events"]), spectrum: rng.poisson(mean)}
            parts = drawn(sizes, counts, rng)
            with pools.file(parts | {spectrum: half + parts[spectrum]}) as data:
                found = limit(data, signal, toys=region.get("toys"), seed=number, **cuts)
            row = {"observed": found.observed, "overlap": overlap(sizes, parts)}
            rows.append(row | dict(zip(map(str, _SIGMAS), found.expected, strict=True)))
    return pd.DataFrame(rows).assign(region=name, injected=mean)


def coverage_table(trials: pd.DataFrame) -> pd.DataFrame:
    """Without signal, the shares below each band should be those of a normal distribution."""
    flags = {
        f"below_{ndtr(one):.0%}_band": trials["observed"] < trials[str(one)] for one in _SIGMAS
    }
    trials = trials.assign(**flags, excluded=trials["observed"] < trials["injected"])
    table = trials.groupby(["region", "injected"], sort=False).agg(
        samples=("observed", "size"),
        overlap=("overlap", "mean"),
        excluded=("excluded", "sum"),
        median_observed=("observed", "median"),
        median_expected=("0", "median"),
        **{name: (name, "mean") for name in flags},
    )
    return table.reset_index()


def gain_rows(settings: Settings, pools: Pools, name: str) -> pd.DataFrame:
    """The expected limit over all of a region's ttbar, by three masses and by the dilepton mass."""
    cuts, rows = settings["regions"][name].get("cuts", {}), []
    every = {sample: {sample: np.arange(size)} for sample, size in pools.sizes.items()}
    with (
        pools.file(every.pop(settings["ttbar"])) as data,
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        for spectrum, parts in every.items():
            row = {"region": name, "ttbar_events": pools.sizes[settings["ttbar"]]}
            with pools.file(parts) as signal:
                for label, columns in ("three_masses", None), ("dilepton_mass", ["m2_ll"]):
                    row[label] = limit(data, signal, columns=columns, toys=0, **cuts).expected[2]
            rows.append({"spectrum": spectrum} | row)
    return pd.DataFrame(rows)


def projection_rows(settings: Settings, pools: Pools, place: int) -> pd.DataFrame:
    """`reach` on the pools' first halves, beside separate samples from their second halves."""
    size = settings["projections"]["sizes"][place]
    counts = {
        settings["spectrum"]: size["signal_events"],
        settings["ttbar"]: size["background_events"],
    }
    halves, trials = {name: pools.sizes[name] // 2 for name in counts}, []
    with (
        pools.file({(own := settings["spectrum"]): np.arange(halves[own])}) as signal,
        pools.file({(own := settings["ttbar"]): np.arange(halves[own])}) as ttbar,
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        pairs = zip((signal, ttbar), counts.values(), strict=True)
        rates = {str(path): count / PB_IN_INVERSE_FB for path, count in pairs}
        foreseen = reach(signal, ttbar, 1, cross_section=rates)
        most = min(halves[name] // count for name, count in counts.items())
        for number in range(min(settings["projections"]["samples"], most)):
            parts = {
                k: halves[k] + number * count + np.arange(count) for k, count in counts.items()
            }
            with pools.file(parts) as data:
                trials.append({"z": limit(data, signal, toys=0).z} | _errors_of(fit(data)))
    projected = {"z": foreseen.z[0]} | (foreseen.mass_errors[0] or {})
    medians = pd.DataFrame(trials, columns=["z", *_ERRORS]).median().replace(np.inf, np.nan)
    table = pd.DataFrame({"projected": pd.Series(projected, dtype=float), "median": medians})
    table = table.loc[medians.index].rename_axis("quantity").reset_index()
    return table.assign(samples=len(trials), **size)


def _errors_of(found: Any) -> dict[str, float]:
    """Half the widths at 68%; infinite for what it has not measured."""
    own = {name: (found.intervals or {}).get(name) or {} for name in _ERRORS}
    return {
        name: ((one.get("high_68") or np.inf) - (one.get("low_68") or 0)) / 2
        for name, one in own.items()
    }

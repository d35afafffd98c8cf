"""Whether the limits cover and scatter as they say, and whether `reach` foresees real samples.

No event of a signal is both in the data and in the simulation that `limit` gets.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from voroedge.commands.backgrounds import Request, events_and_wish, loaded
from voroedge.commands.fit import fit
from voroedge.commands.limit import known_background, limit
from voroedge.commands.reach import reach
from voroedge.commands.signals import LUMINOSITY_ERROR, SimulatedSignal, dilepton_axis
from voroedge.core.process import without_warnings
from voroedge.core.seeds import stream
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.mixing import PB_IN_INVERSE_FB
from voroedge.questions.limit.finding import TOYS
from voroedge.questions.limit.fitting import fitting
from voroedge.questions.limit.samples import Signals
from voroedge.questions.limit.scan import LEVEL, MOST_EVENTS, Toys, asymptotic_cls
from voroedge.questions.limit.templates import Templates
from voroedge.questions.limit.workspace import workspace_of
from voroedge.validation.collider.pools import Pools, drawn, overlap

Settings = Mapping[str, Any]
"""collider.limits of the config, with the sample `ttbar`."""

_SIGMAS = -2, -1, 0, 1, 2
_ERRORS = "m1", "m1_minus_m2", "m2_minus_m4", "m_ll_max"


def region_trials(
    settings: Settings, pools: Pools, name: str, has_signal: bool, seed: int
) -> pd.DataFrame:
    """CLs at one size of the signal, which says on which side of that size each limit lies.

    It is the injected size, or without a signal half of that, which is near the expected limit.
    """
    region, spectrum, ttbar = settings["regions"][name], settings["spectrum"], settings["ttbar"]
    half, mean, rows = pools.sizes[spectrum] // 2, region["injected"] * has_signal, []
    sizes, options = pools.sizes | {spectrum: half}, InputOptions(**region.get("cuts", {}))
    with pools.file({spectrum: np.arange(half)}) as signal, without_warnings():
        for number in range(settings["samples"]):
            rng = stream(seed, "limit", name, has_signal, number)
            counts = {ttbar: rng.poisson(region["background_events"]), spectrum: rng.poisson(mean)}
            parts = drawn(sizes, counts, rng)
            with pools.file(parts | {spectrum: half + parts[spectrum]}) as data:
                templates = _templates(data, signal, options)
            size, toys = mean or region["injected"] / 2, region.get("toys", TOYS)
            with fitting(workspace_of(templates, 1, MOST_EVENTS)) as fitter:
                if toys and templates.needs_toys:
                    cls = Toys(fitter, toys, number).cls(size)
                else:
                    cls = asymptotic_cls(fitter, size)
            rows.append([*cls, overlap(sizes, parts)])
    table = pd.DataFrame(rows, columns=["observed", *map(str, _SIGMAS), "overlap"])
    return table.assign(region=name, injected=mean)


def _templates(data: Path, signal: Path, options: InputOptions) -> Templates:
    """As `limit` makes them with no further flag."""
    request = Request(None, None, None, None, None)
    samples = loaded(data, request, options, None, None, False)
    events, wish = events_and_wish(samples, request, options, 0)
    own = SimulatedSignal.of(signal, events.data, options, None, False, False)
    chosen, sharp = known_background(events, wish), dilepton_axis(events.data)
    return Templates.of(chosen.background, Signals.of(own.events, chosen), sharp, LUMINOSITY_ERROR)


def coverage_table(trials: pd.DataFrame) -> pd.DataFrame:
    """Without signal, the shares below each band should be those of a normal distribution.

    Few events give ties, which count half.
    """
    flags = {
        f"below_{ndtr(one):.0%}_band": (1 + np.sign(trials[str(one)] - trials["observed"])) / 2
        for one in _SIGMAS
    }
    trials = trials.assign(**flags, excluded=trials["observed"] < LEVEL)
    table = trials.groupby(["region", "injected"], sort=False).agg(
        samples=("observed", "size"),
        overlap=("overlap", "mean"),
        excluded=("excluded", "sum"),
        **{name: (name, "mean") for name in flags},
    )
    return table.reset_index()


def gain_rows(settings: Settings, pools: Pools, name: str) -> pd.DataFrame:
    """The expected limit over all of a region's ttbar, by three masses and by the dilepton mass."""
    cuts, rows = settings["regions"][name].get("cuts", {}), []
    every = {sample: {sample: np.arange(size)} for sample, size in pools.sizes.items()}
    with (
        pools.file(every.pop(settings["ttbar"])) as data,
        without_warnings(),
    ):
        for spectrum, parts in every.items():
            row = {"region": name, "ttbar_events": pools.sizes[settings["ttbar"]]}
            with pools.file(parts) as signal:
                for label, columns in ("three_masses", None), ("dilepton_mass", ["m2_ll"]):
                    row[label] = limit(data, signal, columns=columns, toys=0, **cuts).expected[2]
            rows.append({"spectrum": spectrum} | row)
    return pd.DataFrame(rows)


def projection_rows(settings: Settings, pools: Pools, place: int) -> pd.DataFrame:
    """`reach` on the whole pools, beside the separate samples that they can be cut into."""
    size, spectrum = settings["projections"]["sizes"][place], settings["spectrum"]
    counts = {spectrum: size["signal_events"], settings["ttbar"]: size["background_events"]}
    every, trials = {name: np.arange(pools.sizes[name]) for name in counts}, []
    with (
        pools.file({spectrum: every[spectrum]}) as signal,
        pools.file({(own := settings["ttbar"]): every[own]}) as ttbar,
        without_warnings(),
    ):
        pairs = zip((signal, ttbar), counts.values(), strict=True)
        rates = {str(path): count / PB_IN_INVERSE_FB for path, count in pairs}
        foreseen = reach(signal, ttbar, 1, cross_section=rates)
        most = min(pools.sizes[name] // count for name, count in counts.items())
        for number in range(min(settings["projections"]["samples"], most)):
            parts = {name: number * count + np.arange(count) for name, count in counts.items()}
            rest = {spectrum: np.setdiff1d(every[spectrum], parts[spectrum])}
            with pools.file(parts) as data, pools.file(rest) as simulation:
                trials.append({"z": limit(data, simulation, toys=0).z} | _errors_of(fit(data)))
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

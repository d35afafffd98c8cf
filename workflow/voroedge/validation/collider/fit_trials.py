"""Which events each trial of the mass fit takes, and what the fit makes of them."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.fit import fit
from voroedge.core.seeds import stream
from voroedge.kinematics.topologies.base import MASSES, QUANTITIES
from voroedge.kinematics.topologies.registry import BY_MASS_COUNT
from voroedge.model.events import LEAST_POINTS
from voroedge.validation.collider.endpoints import endpoint_masses
from voroedge.validation.collider.pools import Parts, Pools, drawn, overlap

Settings = Mapping[str, Any]
"""collider.fits of the config, with the samples `ttbar` and `z_jets` and the true `masses`."""

WHOLE_CASE = "whole with ttbar"

_ENDS = ("value", "low_68", "high_68", "low_95", "high_95")


@dataclass(frozen=True, kw_only=True)
class Trial:
    """sample: a spectrum's name, or that of a background. overlap: with others of its case."""

    sample: str
    case: str
    number: int = 0
    parts: Parts
    calibration: Parts = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    overlap: float = 0


def small_trials(settings: Settings, sizes: Mapping[str, int]) -> Iterator[Trial]:
    """No two share an event. Every second has as much ttbar as signal, while that lasts."""
    events, ttbar, ttbar_slices = settings["events"], settings["ttbar"], count()
    for spectrum in settings["spectra"]:
        for number in range(min(settings["samples"], sizes[spectrum] // events)):
            parts = {spectrum: np.arange(events) + number * events}
            if number % 2 and (first := next(ttbar_slices) * events) + events <= sizes[ttbar]:
                parts[ttbar] = np.arange(events) + first
            case = "small with ttbar" if ttbar in parts else "small"
            yield Trial(sample=spectrum, case=case, number=number, parts=parts)


def large_trials(settings: Settings, sizes: Mapping[str, int]) -> Iterator[Trial]:
    """The same signal events four ways. The calibration is the rest of their sample."""
    ttbar = settings["ttbar"]
    for large in settings["large"]:
        spectrum, events = large["spectrum"], large["events"]
        own, rest = np.split(np.arange(sizes[spectrum]), [events])
        alone = Trial(sample=spectrum, case="large", parts={spectrum: own})
        background = np.arange(min(len(own), sizes[ttbar]))
        mixed = replace(alone, case="large with ttbar", parts={spectrum: own, ttbar: background})
        for trial in alone, mixed:
            yield from (trial, replace(trial, number=1, seed=1))
        if len(rest) >= len(own) / 2:
            yield replace(alone, case="large with calibration", calibration={spectrum: rest})


def compared_trials(settings: Settings, sizes: Mapping[str, int]) -> Iterator[Trial]:
    """For one of several detectors: the small trials, and all of each spectrum's events at once."""
    yield from small_trials(settings, sizes)
    for spectrum in settings["spectra"]:
        parts = {name: np.arange(sizes[name]) for name in (spectrum, settings["ttbar"])}
        yield Trial(sample=spectrum, case=WHOLE_CASE, parts=parts)


def series_trials(settings: Settings, sizes: Mapping[str, int]) -> Iterator[Trial]:
    """settings: one of the series, with its `name` and `ttbar`. No two samples share an event."""
    events, others = settings["events"], settings.get("background_events", 0)
    for place, spectrum in enumerate(settings["spectra"]):
        for number in range(min(settings["samples"], sizes.get(spectrum, 0) // events)):
            parts = {spectrum: np.arange(events) + number * events}
            first = (place * settings["samples"] + number) * others
            if others and first + others <= sizes[settings["ttbar"]]:
                parts[settings["ttbar"]] = np.arange(others) + first
            cuts = settings.get("cuts", {})
            yield Trial(
                sample=spectrum, case=settings["name"], number=number, parts=parts, options=cuts
            )


def null_trials(settings: Settings, sizes: Mapping[str, int], seed: int) -> Iterator[Trial]:
    """The last kind has no different-flavour events to show its background."""
    events, ttbar, z_jets = settings["no_signal"]["events"], settings["ttbar"], settings["z_jets"]
    for sample, counts, flavor in (
        ("ttbar", {ttbar: events}, "any"),
        ("Z+jets", {z_jets: events // 2}, "any"),
        ("ttbar and Z+jets", {ttbar: events, z_jets: events // 4}, "any"),
        ("ttbar, same flavour", {ttbar: events}, "same"),
    ):
        for number in range(settings["no_signal"]["samples"]):
            parts = drawn(sizes, counts, stream(seed, "fit without signal", sample, number))
            trial = Trial(sample=sample, case="no signal", number=number, parts=parts)
            if sum(map(len, parts.values())) >= 2 * LEAST_POINTS:
                yield replace(trial, options={"flavor": flavor}, overlap=overlap(sizes, parts))


def fit_rows(
    trial: Trial, pools: Pools, masses: list[float] | None, plot: Path | None = None
) -> pd.DataFrame:
    """A row for each quantity. masses: the true ones, which only a calibration is told."""
    with ExitStack() as files, warnings.catch_warnings():
        # The result's message repeats them.
        warnings.simplefilter("ignore", UserWarning)
        path = files.enter_context(pools.file(trial.parts))
        extra: dict[str, Any] = {}
        if trial.calibration:
            simulated = files.enter_context(pools.file(trial.calibration))
            extra = {"calibration": simulated, "calibration_masses": masses}
        found = fit(path, seed=trial.seed, plot=plot, **trial.options, **extra)
        classic = endpoint_masses(path) if masses and len(masses) == len(MASSES) else None
    intervals = [(found.intervals or {}).get(name) or {} for name in QUANTITIES]
    rows: dict[str, Any] = {"sample": trial.sample, "case": trial.case, "number": trial.number}
    rows |= {"events": sum(map(len, trial.parts.values())), "overlap": float(trial.overlap)}
    rows |= {"quantity": QUANTITIES, "truth": _quantities(masses)}
    rows |= {end: np.array([one.get(end) for one in intervals], float) for end in _ENDS}
    rows["endpoint_fit"] = _quantities(classic)
    rows["true_topology"] = BY_MASS_COUNT[len(masses)].name if masses else ""
    rows["goodness_of_fit"] = np.array(found.goodness_of_fit, float).item()
    for name in "p_value", "z", "topology", "converged", "message":
        rows[name] = getattr(found, name)
    return pd.DataFrame(rows)


def _quantities(masses: list[float] | None) -> Any:
    if not masses:
        return np.nan
    topology = BY_MASS_COUNT[len(masses)]
    return topology.quantities(topology.coordinates(masses))

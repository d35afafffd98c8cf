"""Histograms as a HistFactory workspace, in pyhf's JSON."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.model.background import NEGLIGIBLE
from voroedge.model.histograms import DRELL_YAN, SYMMETRIC, Histograms, Yield
from voroedge.stats.histfactory import POI

ONE_REGION, SIGNAL = "signal_region", "signal"
"""The names of a single command's region, and of the signal's sample."""
_LEAST_FACTOR, _MOST_FACTOR = 1e-8, 100
# HistFactory has no error without a yield, so a bin with no simulated event gets this much of one.
_LEAST_COUNT = 0.05
_SLIGHT = 0.1  # Of a bin's own Poisson error. Its variance then changes by under 1%.

Json = dict[str, Any]


def workspace_of(regions: Sequence[Histograms], events: float = 1, most_events: float = 1) -> Json:
    """events: by which the signal is multiplied at mu = 1. most_events: at its upper bound."""
    start, highest = min(1, most_events / events / 10), max(most_events / events, 2)
    parameters = {POI: {"name": POI, "inits": [start], "bounds": [[0, highest]]}}
    channels = [one for region in regions for one in _channels(region, events, parameters)]
    config = {"poi": POI, "parameters": list(parameters.values())}
    return {
        "version": "1.0.0",
        "channels": [{"name": name, "samples": samples} for name, _, samples in channels],
        "observations": [{"name": name, "data": _numbers(seen)} for name, seen, _ in channels],
        "measurements": [{"name": "limit", "config": config}],
    }


def control_channel(region: str) -> str:
    return "control" if region == ONE_REGION else f"{region}.control"


def _channels(
    region: Histograms, events: float, parameters: dict[str, Json]
) -> list[tuple[str, Floats, list[Json]]]:
    """The region's and its control's, in Poisson counts. It adds their parameters."""

    def free(name: str, kind: str, most: Any, data: Any = None) -> Json:
        bounds = [[_LEAST_FACTOR, float(one)] for one in np.maximum(np.ravel(most), _MOST_FACTOR)]
        parameters[name] = {"name": name, "inits": [1.0] * len(bounds), "bounds": bounds}
        return {"name": name, "type": kind, "data": data}

    def with_statistics(name: str, one: Yield, is_needed: Any) -> Json:
        """By a Poisson constraint on each bin, which holds down to no simulated event."""
        one, error = _positive(one), np.sqrt(one.squared_error)
        unit = error**2 / np.maximum(np.maximum(one.nominal, error), 1e-300) * is_needed
        nominal = np.maximum(one.nominal, _LEAST_COUNT * unit)
        sample = _sample(name, one, nominal)
        if unit.any():
            most, errors = 20 * unit / (nominal + 1e-300), _numbers(np.sqrt(nominal * unit))
            sample["modifiers"].append(free(f"{name}_statistics_{own}", "shapesys", most, errors))
        return sample

    own, seen, samples = region.name, np.maximum(region.observed / region.unit, 0), list[Json]()
    channels, suffix = [(own, seen, samples)], f"_{own}" * (own != ONE_REGION)
    if region.control is not None:
        counts = np.maximum(region.control / region.control_unit, 0)
        size = np.where(counts > 0, counts, 0.5)
        for name, ratio in region.ratios.items():
            if ratio.nominal.any():
                samples.append(_sample(name, ratio.times(size * region.control_unit / region.unit)))
        control = [_sample(SYMMETRIC, Yield(size, 0 * size))]
        most = 2 * (seen + 10) / np.minimum(samples[0]["data"], size)
        for sample in *samples, *control:
            sample["modifiers"].append(free(f"background{suffix}", "shapefactor", most))
        if region.is_scaled:
            samples[0]["modifiers"].append(free("background_size", "normfactor", 0))
        channels.append((control_channel(own), counts, control))
    noise = _SLIGHT**2 * np.maximum(region.predicted().total / region.unit, 0.1)
    for name, one in region.samples.items():
        one = one.times(1 / region.unit)
        label = f"{name}_sample" if name in (SYMMETRIC, DRELL_YAN, SIGNAL) else name
        samples.append(with_statistics(label, one, one.squared_error > noise))
        samples[-1]["modifiers"] += [free(one.factor, "normfactor", 0)] if one.factor else []
    if region.signal:
        tested = region.signal[0].times(events / region.unit)
        is_noisy = (tested.variance > (NEGLIGIBLE * tested.nominal) ** 2) & (tested.nominal > 0)
        signals = [with_statistics(SIGNAL, tested, is_noisy)]
        # The few events that reach the control change no result by their noise.
        signals.append(
            _sample(SIGNAL, _positive(region.signal[1].times(events / region.control_unit)))
        )
        for (_, _, others), sample in zip(channels, signals, strict=False):
            sample["modifiers"].insert(0, {"name": POI, "type": "normfactor", "data": None})
            others += [sample] * (others is samples or any(sample["data"]))
    return channels


def _positive(one: Yield) -> Yield:
    """No bin may be negative. The others give what it lacked, so that the sum stays."""

    def kept(values: Floats) -> Floats:
        clipped = np.maximum(values, 0)
        return np.asarray(clipped * max(values.sum(), 0) / (clipped.sum() + 1e-300))

    varied = {name: (kept(up), kept(down)) for name, (up, down) in one.varied.items()}
    return Yield(kept(one.nominal), one.variance, varied, one.unit, one.factor)


def _numbers(values: Floats) -> list[float]:
    return [float(f"{one:.10g}") for one in values]


def _sample(name: str, one: Yield, nominal: Floats | None = None) -> Json:
    """An error changes the sum by a factor, which keeps it positive. The rest is shape."""
    nominal, modifiers = one.nominal if nominal is None else nominal, list[Json]()
    for source, sides in one.varied.items() if one.nominal.any() else ():
        high, low = (max(float(side.sum() / one.nominal.sum()), 0.01) for side in sides)
        added = nominal - one.nominal
        up, down = sides[0] + high * added, sides[1] + low * added
        if max(abs(high - 1), abs(low - 1)) > NEGLIGIBLE / 3:
            modifiers.append({"name": source, "type": "normsys", "data": {"hi": high, "lo": low}})
        if (np.abs([up / high - nominal, down / low - nominal]) > NEGLIGIBLE * nominal).any():
            shapes = {"hi_data": _numbers(up / high), "lo_data": _numbers(down / low)}
            modifiers.append({"name": source, "type": "histosys", "data": shapes})
    return {"name": name, "data": _numbers(nominal), "modifiers": modifiers}

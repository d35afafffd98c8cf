"""The templates as a HistFactory workspace, in pyhf's JSON."""

from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.questions.limit.templates import Channel, Templates

POI = "mu"

_FROM_CONTROL = ("symmetric", "drell_yan")
_NEGLIGIBLE = 0.005  # A relative change of a yield.
_LEAST_FACTOR, _MOST_FACTOR = 1e-8, 100


def workspace_of(templates: Templates, events: float, most_events: float) -> dict[str, Any]:
    """events: the signal's selected ones at mu = 1. most_events: those at its upper bound."""
    channels = templates.channels.items()
    start, highest = min(1, most_events / events / 10), max(most_events / events, 2)
    parameters: list[dict[str, Any]] = [{"name": POI, "inits": [start], "bounds": [[0, highest]]}]
    if control := templates.channels.get("control"):
        seen = templates.region.observed / (templates.region.yields["symmetric"].nominal + 1e-30)
        bounds = [[_LEAST_FACTOR, max(_MOST_FACTOR, 2 * one)] for one in seen.tolist()]
        starts = [1.0] * len(control.observed)
        parameters.append({"name": "background", "inits": starts, "bounds": bounds})
    if templates.is_scaled:
        bounds = [[_LEAST_FACTOR, _MOST_FACTOR]]
        parameters.append({"name": "background_size", "inits": [1.0], "bounds": bounds})
    return {
        "version": "1.0.0",
        "channels": [
            {"name": name, "samples": _samples(name, one, events, templates.is_scaled)}
            for name, one in channels
        ],
        "observations": [
            {"name": name, "data": _counts(one.observed, one.unit)} for name, one in channels
        ],
        "measurements": [{"name": "limit", "config": {"poi": POI, "parameters": parameters}}],
    }


def _counts(values: Floats, unit: Floats) -> list[float]:
    return [float(f"{one:.10g}") for one in values / unit]


def _samples(name: str, channel: Channel, events: float, is_scaled: bool) -> list[dict[str, Any]]:
    samples = []
    for sample, one in channel.yields.items():
        if not one.nominal.any():
            continue
        unit = channel.unit / (events if sample == "signal" else 1)
        modifiers = [_free(POI, "normfactor")] * (sample == "signal")
        modifiers += [_free("background", "shapefactor")] * (sample in _FROM_CONTROL)
        if is_scaled and (name, sample) == ("signal_region", "symmetric"):
            modifiers.append(_free("background_size", "normfactor"))
        for source, error in one.variations.items():
            modifiers += _variation(source, one.nominal, error, unit)
        # The few events of a signal that reach the control change no result by their noise.
        is_slight = (name, sample) == ("control", "signal")
        if (one.errors > _NEGLIGIBLE * one.nominal).any() and not is_slight:
            errors = _counts(np.minimum(one.errors, one.nominal), unit)
            label = f"{sample}_statistics_{name}"
            modifiers.append({"name": label, "type": "staterror", "data": errors})
        samples.append({"name": sample, "data": _counts(one.nominal, unit), "modifiers": modifiers})
    return samples


def _free(name: str, kind: str) -> dict[str, Any]:
    return {"name": name, "type": kind, "data": None}


def _variation(name: str, nominal: Floats, error: Floats | float, unit: Floats) -> list[Any]:
    """Its change of the sum is a factor, which keeps the yield positive. The rest is its shape."""
    up, down = (nominal * np.exp(sign * np.arcsinh(error)) for sign in (1, -1))
    high, low = (float(one.sum() / nominal.sum()) for one in (up, down))
    found: list[Any] = []
    if abs(high - 1) > _NEGLIGIBLE / 5:
        found.append({"name": name, "type": "normsys", "data": {"hi": high, "lo": low}})
    if (np.abs(up / high - nominal) > _NEGLIGIBLE * nominal).any():
        shapes = {"hi_data": _counts(up / high, unit), "lo_data": _counts(down / low, unit)}
        found.append({"name": name, "type": "histosys", "data": shapes})
    return found

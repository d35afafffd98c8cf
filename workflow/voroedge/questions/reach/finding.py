"""From the forecasts at each luminosity to the reach, in numbers and in words."""

from collections.abc import Callable
from typing import Any

from voroedge.core.array_types import Floats
from voroedge.core.errors import warn
from voroedge.core.summaries import rounded, two_digits
from voroedge.model.background import DATA, SIMULATED
from voroedge.questions.limit.nuisances import nuisance_table
from voroedge.questions.limit.question import Question
from voroedge.questions.masses.event_fit.projection import MassForecast
from voroedge.questions.reach.projection import (
    DISCOVERY,
    Forecast,
    curve_through,
    discovery_luminosity,
)
from voroedge.questions.reach.result import TEST, Reach, limits_in_words
from voroedge.stats.goodness import POOR_FIT
from voroedge.stats.intervals import Interval, intervals

STEPS_AT_EACH = 3
"""How often `reach_of` calls `advance` for each luminosity. It does so once more at the end."""

_NEEDED_Z = 3  # Below that, `fit` claims no signal.


def reach_of(
    question: Question,
    fit: MassForecast | str | None,
    luminosities: list[float],
    advance: Callable[[], object],
) -> Reach:
    """fit: or why the masses cannot be measured; None if they are not asked for."""
    signal, cross_section = question.loaded, question.loaded.cross_section or 0
    unit = signal.options.luminosity or 1
    forecasts, bands, errors = [], [], []
    for luminosity in luminosities:
        forecasts.append(one := Forecast.of(question, luminosity))
        advance()
        bands.append(one.limits().tolist())
        advance()
        found = None
        if isinstance(fit, MassForecast) and one.z >= _NEEDED_Z:
            found = fit.intervals(luminosity / unit)
        errors.append({name: _error(own) for name, own in found.items()} if found else None)
        advance()
    curve, background = curve_through(question, forecasts), question.backgrounds[0].background
    advance()
    fields: dict[str, Any] = _as_numbers(forecasts) | {"curve": _as_numbers(curve)}
    fields |= {"limit_bands": bands, "limit_events": [one[2] for one in bands]}
    pairs = zip(forecasts, bands, strict=True)
    fields["limit_pb"] = [cross_section * band[2] / one.events for one, band in pairs]
    fields["signal_events"] = [one.events for one in forecasts]
    fields["background_events"] = [
        sum(float(own.observed.sum()) for own in one.binned.tested) for one in forecasts
    ]
    fields["limited_by"] = [one.limited_by() for one in forecasts]
    fields["discovery_luminosity"] = discovery_luminosity(curve)
    kind = DATA if background.is_one_sample else SIMULATED
    fields["simulated_luminosity"] = {
        "signal": _luminosity_of(question.tested_weights / unit),
        "background": _luminosity_of(background.weight[background.role == kind] / unit),
    }
    fields["nuisances"] = nuisance_table(forecasts[0].binned.likelihood, bands[0][2])
    fields["masses"] = None
    if isinstance(fit, MassForecast):
        own = intervals(fit.alone.solutions())
        fields["masses"] = {name: one and one["value"] for name, one in own.items()}
    doubts = question.doubts(forecasts[0].binned)
    if (closure := curve[-1].closure()) < POOR_FIT:
        doubts.append(
            "the background's same-flavour events differ from what its different-flavour ones "
            f"predict (p = {closure:.1g}). Give a process without e-mu events as --simulated"
        )
    for doubt in doubts:
        warn(f"{signal.points.source}: {doubt}")
    notes = [f"the masses are not projected: {fit}"] if isinstance(fit, str) else []
    message = "; ".join(
        [
            *_sentences(fields, curve),
            *notes,
            TEST,
            *background.notes[: 1 if background.is_one_sample else 2],
        ]
    )
    result = Reach(
        **fields,
        mass_errors=errors,
        cross_section_pb=cross_section,
        background="flavor" if background.is_one_sample else "simulated",
        message="; but ".join([message, *doubts]),
    )
    pairs = zip(forecasts, bands, strict=True)
    models = [one.binned.workspace(one.events, 5 * band[-1]) for one, band in pairs]
    object.__setattr__(result, "_workspaces", models)
    object.__setattr__(
        result, "_bins", dict(zip(question.regions, forecasts[0].binned.bins, strict=True))
    )
    return result


def _as_numbers(forecasts: list[Forecast]) -> dict[str, list[float]]:
    names = "z", "z_error", "z_without_systematics"
    found = {name: [getattr(one, name) for one in forecasts] for name in names}
    return {"luminosities": [one.luminosity for one in forecasts], **found}


def _error(interval: Interval | None) -> float | None:
    """Half the width at 68%."""
    if not interval or (high := interval["high_68"]) is None:
        return None
    return (high - (interval["low_68"] or 0)) / 2


def _luminosity_of(weight: Floats) -> float:
    """At which data would scatter as much as a sample does whose weights are events in 1/fb."""
    return float(weight.sum() / (weight @ weight)) if weight.any() else 0


def _sentences(fields: dict[str, Any], curve: list[Forecast]) -> list[str]:
    if needed := fields["discovery_luminosity"]:
        verdict = f"{DISCOVERY} sigma takes {two_digits(needed):g}/fb"
    else:
        end = curve[0] if curve[0].z > DISCOVERY else curve[-1]
        side = "passed even at" if end.z > DISCOVERY else "not reached even at"
        verdict = f"{DISCOVERY} sigma is {side} {end.luminosity:g}/fb, where z = {end.z:.1f}"
    sizes = {name: rounded(one) for name, one in fields["simulated_luminosity"].items()}
    return [
        verdict,
        *limits_in_words(fields["luminosities"], fields["limited_by"]),
        f"the simulation stands for {sizes['signal']}/fb of signal and {sizes['background']}/fb "
        "of background",
    ]

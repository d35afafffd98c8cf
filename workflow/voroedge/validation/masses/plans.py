"""Which of the simulated events each fit takes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from voroedge.jobs.settings import Config
from voroedge.validation.samples.selected import Parts

WHOLE_CASE, SHOWN_CASE = "whole with ttbar", "large with ttbar"


@dataclass(frozen=True, kw_only=True)
class FitInput:
    """sample: a spectrum's name, or that of a background. overlap: with others of its case."""

    sample: str
    case: str
    number: int = 0
    parts: Parts
    control: Parts = field(default_factory=dict)
    calibration: str = ""
    options: Config = field(default_factory=dict)
    seed: int = 0
    overlap: float = 0


def small_samples(settings: Config, sizes: Mapping[str, int]) -> Iterator[FitInput]:
    """No two share an event. Every second has as much ttbar as signal, while that lasts."""
    events, ttbar, ttbar_slices = settings["events"], settings["ttbar"], count()
    for spectrum in settings["spectra"]:
        for number in range(min(settings["samples"], sizes[spectrum] // events)):
            parts = {spectrum: np.arange(events) + number * events}
            if number % 2 and (first := next(ttbar_slices) * events) + events <= sizes[ttbar]:
                parts[ttbar] = np.arange(events) + first
            case = "small with ttbar" if ttbar in parts else "small"
            yield FitInput(sample=spectrum, case=case, number=number, parts=parts)


def large_samples(settings: Config, sizes: Mapping[str, int]) -> Iterator[FitInput]:
    """The same signal events four ways. The calibration is a sample at other masses."""
    spectrum, ttbar = settings["spectrum"], settings["ttbar"]
    own = np.arange(min(sizes[spectrum], settings["events"]))
    alone = FitInput(sample=spectrum, case="large", parts={spectrum: own})
    background = np.arange(min(len(own), sizes[ttbar]))
    mixed = replace(alone, case=SHOWN_CASE, parts={spectrum: own, ttbar: background})
    for one in alone, mixed:
        yield from (one, replace(one, number=1, seed=1))
    if calibration := settings.get("calibration"):
        yield replace(alone, case="large with calibration", calibration=calibration)


def compared_samples(settings: Config, sizes: Mapping[str, int]) -> Iterator[FitInput]:
    """For one of several detectors: the small samples, and each spectrum's events at once."""
    yield from small_samples(settings, sizes)
    for spectrum in settings["spectra"]:
        parts = {name: np.arange(sizes[name]) for name in (spectrum, settings["ttbar"])}
        yield FitInput(sample=spectrum, case=WHOLE_CASE, parts=parts)


def series_samples(settings: Config, sizes: Mapping[str, int]) -> Iterator[FitInput]:
    """settings: one of the series, with its `name` and `ttbar`. No two samples share an event."""
    events, others = settings["events"], settings.get("background_events", 0)
    name, each = settings["ttbar"], others + settings.get("control_events", 0)
    for place, spectrum in enumerate(settings["spectra"]):
        for number in range(min(settings["samples"], sizes.get(spectrum, 0) // events)):
            own = np.arange(each) + (place * settings["samples"] + number) * each
            own = own if each and own[-1] < sizes[name] else own[:0]
            parts, control = ({name: one} if len(one) else {} for one in np.split(own, [others]))
            yield FitInput(
                sample=spectrum,
                case=settings["name"],
                number=number,
                parts={spectrum: np.arange(events) + number * events} | parts,
                control=control,
                calibration=settings.get("calibration", ""),
                options=settings.get("cuts", {}),
                seed=number,
            )


PLANS = {
    "small": small_samples,
    "large": large_samples,
    "compared": compared_samples,
    "series": series_samples,
}

"""Which of the two fits an input gets, and the calibration and settings that go with it."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from voroedge.background.events import LEAST_POINTS
from voroedge.commands.arguments import progress_bar
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.inference.event_fit.calibration import Calibration
from voroedge.inference.event_fit.control import spectrum_of
from voroedge.inference.event_fit.edge_search import find_edge
from voroedge.inference.event_fit.finding import (
    JET_SCALE_ERROR,
    STEPS,
    Settings,
    fit_events,
)
from voroedge.inference.event_fit.spectrum import Spectrum
from voroedge.inference.fit_result import NEEDED_P, Finding
from voroedge.inference.point_fit.finding import fit_points
from voroedge.inference.samples import Samples
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.weights import WeightTally
from voroedge.inputs.tables.table import plain_name
from voroedge.kinematics.cascade import AXES, FOLDED_AXES, Cascade

_LEPTON_RESOLUTION = 0.02
# The bins of the fit of events are too wide for the sharp boundary of partons.
_PARTON_BLUR = 0.05


@dataclass(frozen=True, kw_only=True)
class Request:
    """background: a model's name, or a sample. calibration: a simulation, with its masses."""

    data: Points
    background: str | Points
    calibration: tuple[Points, Cascade] | None
    has_box: bool
    resolution: tuple[float, float]
    jet_scale_error: float | None
    seed: int
    progress: bool


def fitted(request: Request) -> Finding:
    """Recorded events get the fit of events. Idealised ones get it if the fit of points fails."""
    data = request.data
    can_take_events = _can_take_events(request)
    if request.calibration and not can_take_events:
        raise InputError(
            "a calibration applies to the fit of events, which needs event files for the data and "
            "for any background, and no --columns"
        )
    if not can_take_events or (not request.calibration and _is_idealised(request)):
        roles = FOLDED_AXES if data.axes.is_folded else AXES
        logging.getLogger(__name__).info(
            "Fitting (%s) as (%s)", ", ".join(data.axes.names), ", ".join(roles)
        )
        samples = Samples.of(data).over(request.background)
        finding = fit_points(
            samples, request.resolution, request.jet_scale_error or 0.0, request.seed
        )
        if not (finding.is_poor and can_take_events):
            return finding
    return _of_events(request)


def _can_take_events(request: Request) -> bool:
    background = request.background
    names: Sequence[str] = tuple(map(plain_name, request.data.axes.names))
    has_events = background == "smooth" if isinstance(background, str) else background.has_events
    return request.data.has_events and has_events and names in (AXES, FOLDED_AXES)


def _is_idealised(request: Request) -> bool:
    """Partons that show a cascade or an edge, or one jet an event that the user has described."""
    data, is_described = request.data, request.has_box or any(request.resolution)
    if WeightTally().add(data.weights).matters:  # Only the fit of events applies them.
        return False
    if data.is_measured:
        return is_described and len(data.jets.event) == len(np.unique(data.event))
    if is_described or "m2_jl_near" in data.frame:
        return True
    _refuse_too_few(data)
    return find_edge(_spectrum(request, data, request.background)[0]).p_value <= NEEDED_P


def _of_events(request: Request) -> Finding:
    data, log = request.data, logging.getLogger(__name__)
    _refuse_too_few(data)
    spectrum, background = _spectrum(request, data, request.background)
    shown_by = {"flavor": "the different-flavour events", "smooth": "a smooth curve"}
    log.info("Fitting events; the background is from %s", shown_by.get(background, background))
    if request.has_box:
        log.info("The fit of events takes them all, so the box only frames the picture")
    default_error = JET_SCALE_ERROR if data.is_measured else 0.0
    with progress_bar("fit", STEPS + 1, request.progress) as bar:
        settings = Settings(
            jet_resolution=_jet_resolution(request, data),
            jet_scale_error=default_error
            if request.jet_scale_error is None
            else request.jet_scale_error,
            calibration=_calibration(request),
            seed=request.seed,
        )
        bar.update()
        fields = {"points": len(data.values), "background": background}
        return fit_events(spectrum, data.source, fields, settings, bar.update)


def _calibration(request: Request) -> Calibration | None:
    if request.calibration is None:
        return None
    simulated, cascade = request.calibration
    if not simulated.has_events or simulated.is_measured != request.data.is_measured:
        raise InputError(f"{simulated.source}: a calibration must be events at the data's level")
    _refuse_too_few(simulated)
    return Calibration.of(
        _spectrum(request, simulated, "smooth")[0],
        cascade,
        simulated.source,
        _jet_resolution(request, simulated),
        stream(request.seed, "calibration"),
    )


def _jet_resolution(request: Request, points: Points) -> float:
    return float(np.hypot(request.resolution[0], 0 if points.is_measured else _PARTON_BLUR))


def _spectrum(request: Request, data: Points, background: str | Points) -> tuple[Spectrum, str]:
    lepton = request.resolution[1] or (_LEPTON_RESOLUTION if data.is_measured else 0)
    spectrum, name = spectrum_of(data, None if isinstance(background, str) else background, lepton)
    if data.is_measured:
        return spectrum, name
    rng = stream(request.seed, "parton blur")
    own, control = (one.blurred(_PARTON_BLUR, rng) for one in (spectrum.data, spectrum.control))
    return replace(spectrum, data=own, control=control), name


def _refuse_too_few(points: Points) -> None:
    if (count := len(np.unique(points.values, axis=0))) < LEAST_POINTS:
        raise InputError(
            f"{points.source}: has {count} distinct points; {LEAST_POINTS} are the least"
        )

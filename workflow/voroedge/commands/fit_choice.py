"""Which of the two fits an input gets, and the calibration and settings that go with it."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voroedge.commands.arguments import progress_bar
from voroedge.commands.fit_samples import jet_resolution, sample_of
from voroedge.core.errors import InputError
from voroedge.core.process import without_warnings
from voroedge.core.seeds import stream
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.weights import WeightTally
from voroedge.inputs.tables.table import plain_name
from voroedge.kinematics.cascade import AXES, FOLDED_AXES
from voroedge.kinematics.topologies.base import Topology
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.model.choice import Wish
from voroedge.model.events import LEAST_POINTS
from voroedge.questions.masses.event_fit.calibration import Calibration
from voroedge.questions.masses.event_fit.control import Sample
from voroedge.questions.masses.event_fit.detector_prior import JET_SCALE_ERROR
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.event_fit.finding import STEPS, fit_events
from voroedge.questions.masses.event_fit.measurement import Settings
from voroedge.questions.masses.point_fit.samples import Samples
from voroedge.questions.masses.verdict import NEEDED_P, Finding


@dataclass(frozen=True, kw_only=True)
class Request:
    """background: a model's name, or a sample. calibration: a simulation, with its masses.

    topologies: those to try. wish: what the user said of the flavours.
    """

    data: Points
    background: str | Points
    calibration: tuple[Points, list[float]] | None
    topologies: list[Topology]
    wish: Wish
    has_box: bool
    resolution: tuple[float, float]
    jet_scale_error: float | None
    seed: int
    progress: bool


def fitted(request: Request) -> Finding:
    """Recorded events get the fit of events. Idealised ones get it if the fit of points fails."""
    data = request.data
    can_take_events = _can_take_events(request)
    needs = {
        "a calibration": request.calibration,
        "the topology three_body": TWO_BODY not in request.topologies,
        "the background flavor": request.wish.background,
        "flavor_ratio": request.wish.flavors.ratio,
        "z_veto": request.wish.flavors.z_veto,
    }
    need = next(filter(needs.get, needs), None)
    if need and not can_take_events:
        raise InputError(
            f"{need} applies to the fit of events, which needs event files for the data and "
            "for any background, and no --columns"
        )
    if not can_take_events or (not need and _is_idealised(request)):
        # Only here, since Numba and scipy.stats are slow to import.
        from voroedge.questions.masses.point_fit.finding import fit_points
        from voroedge.questions.masses.point_fit.support import supported

        roles = FOLDED_AXES if data.axes.is_folded else AXES
        logging.getLogger(__name__).info(
            "Fitting (%s) as (%s)", ", ".join(data.axes.names), ", ".join(roles)
        )
        samples = Samples.of(data).over(request.background)
        finding = fit_points(
            samples, request.resolution, request.jet_scale_error or 0.0, request.seed
        )
        if not (finding.is_poor and can_take_events):
            return supported(finding, data, request.background, request.seed)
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
    with without_warnings():  # A fit repeats them.
        spectrum = _sample(request, data, request.background).spectrum
    return spectrum is not None and find_edge(spectrum).p_value <= NEEDED_P


def _of_events(request: Request) -> Finding:
    data, log = request.data, logging.getLogger(__name__)
    sample = _sample(request, data, request.background)
    shown_by = {"flavor": "the different-flavour events", "smooth": "a smooth curve"}
    name = shown_by.get(sample.background, sample.background)
    log.info("Fitting events; the background is from %s", name)
    if request.has_box:
        log.info("The fit of events takes them all, so the box only frames the picture")
    default_error = JET_SCALE_ERROR if data.is_measured else 0.0
    with progress_bar("fit", STEPS + 1, request.progress) as bar:
        settings = Settings(
            topologies=request.topologies,
            jet_resolution=jet_resolution(data, request.resolution[0]),
            jet_scale_error=default_error
            if request.jet_scale_error is None
            else request.jet_scale_error,
            calibration=_calibration(request),
            seed=request.seed,
        )
        bar.update()
        return fit_events(sample, settings, bar.update)


def _calibration(request: Request) -> Calibration | None:
    if request.calibration is None:
        return None
    simulated, masses = request.calibration
    if not simulated.has_events or simulated.is_measured != request.data.is_measured:
        raise InputError(f"{simulated.source}: a calibration must be events at the data's level")
    _refuse_too_few(simulated)
    # That a pure signal has no control is no cause for a warning.
    with without_warnings(message=".*different.flavour"):
        sample = _sample(request, simulated, "smooth")
    resolution = jet_resolution(simulated, request.resolution[0])
    return Calibration.of(sample, masses, resolution, stream(request.seed, "calibration"))


def _sample(request: Request, data: Points, background: str | Points) -> Sample:
    return sample_of(data, background, request.wish, request.resolution[1])


def _refuse_too_few(points: Points) -> None:
    if (count := len(np.unique(points.values, axis=0))) < LEAST_POINTS:
        raise InputError(
            f"{points.source}: has {count} distinct points; {LEAST_POINTS} are the least"
        )

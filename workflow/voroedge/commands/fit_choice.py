"""Which of the two fits an input gets, and the calibration and settings that go with it."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from voroedge.commands.fit_setup import FitSetup
from voroedge.commands.setup import computing
from voroedge.core.errors import InputError
from voroedge.core.process import one_blas_thread, without_warnings
from voroedge.core.seeds import stream
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.weights import WeightTally
from voroedge.inputs.tables.table import plain_name
from voroedge.kinematics.cascade import AXES, FOLDED_AXES
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.model.assumptions import Assumptions
from voroedge.model.doubts import EVIDENCE
from voroedge.model.events import LEAST_POINTS
from voroedge.model.usual_errors import JET_SCALE_ERROR
from voroedge.questions.masses.event_fit.calibration import Calibration
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.detector_prior import LEPTON_RESOLUTION
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.event_fit.finding import STEPS, fit_events
from voroedge.questions.masses.event_fit.measurement import FitSettings
from voroedge.questions.masses.point_fit.samples import PointSample
from voroedge.questions.masses.verdict import Finding

# The bins of the fit of events are too wide for the sharp boundary of partons.
_PARTON_BLUR = 0.05


@one_blas_thread()
def fitted(setup: FitSetup) -> Finding:
    """Recorded events get the fit of events. Idealised ones get it if the fit of points fails."""
    data = setup.data
    can_take_events = _can_take_events(setup)
    needs = {
        "a calibration": setup.calibration_sample,
        "the topology three_body": TWO_BODY not in setup.topologies,
        "the background flavor": setup.assumptions.background == "flavor",
        "flavor_ratio": setup.assumptions.flavor_ratio,
        "a simulated background": setup.assumptions.simulation,
        "z_veto": setup.assumptions.z_veto,
    }
    need = next(filter(needs.get, needs), None)
    if need and not can_take_events:
        raise InputError(
            f"{need} applies to the fit of events, which needs event files for the data and "
            "for any background, and no --columns"
        )
    if not can_take_events or (not need and _is_idealised(setup)):
        # Only here, since Numba and scipy.stats are slow to import.
        from voroedge.questions.masses.point_fit.finding import fit_points
        from voroedge.questions.masses.point_fit.support import supported

        roles = FOLDED_AXES if data.axes.is_folded else AXES
        logging.getLogger(__name__).info(
            "Fitting (%s) as (%s)", ", ".join(data.axes.names), ", ".join(roles)
        )
        samples = PointSample.of(data, setup.background_sample)
        finding = fit_points(samples, setup.resolution, setup.jet_scale_error or 0.0, setup.seed)
        if not (finding.is_poor and can_take_events):
            return supported(finding, data, setup.background_sample, setup.seed)
    return _of_events(setup)


def _can_take_events(setup: FitSetup) -> bool:
    background = setup.background_sample
    names: Sequence[str] = tuple(map(plain_name, setup.data.axes.names))
    has_events = background == "smooth" if isinstance(background, str) else background.has_events
    return setup.data.has_events and has_events and names in (AXES, FOLDED_AXES)


def _is_idealised(setup: FitSetup) -> bool:
    """Partons that show a cascade or an edge, or one jet an event that the user has described."""
    data, is_described = setup.data, setup.box is not None or any(setup.resolution)
    if WeightTally().add(data.weights).matters:  # Only the fit of events applies them.
        return False
    if data.is_measured:
        return is_described and len(data.jets.event) == len(np.unique(data.event))
    if is_described or "m2_jl_near" in data.frame:
        return True
    _refuse_too_few(data)
    with without_warnings():  # A fit repeats them.
        sample = sample_of(data, setup.background_sample, setup.assumptions, setup.resolution[1])
    return sample.histogram is not None and find_edge(sample.histogram).p_value <= EVIDENCE


def _of_events(setup: FitSetup) -> Finding:
    data, log = setup.data, logging.getLogger(__name__)
    sample = sample_of(data, setup.background_sample, setup.assumptions, setup.resolution[1])
    shown_by = {"flavor": "the different-flavour events", "smooth": "a smooth curve"}
    name = shown_by.get(sample.background, sample.background)
    log.info("Fitting events; the background is from %s", name)
    if setup.box is not None:
        log.info("The fit of events takes them all, so the box only frames the picture")
    stated = setup.jet_scale_error
    with computing("fit", STEPS + 1, setup.progress) as bar:
        settings = FitSettings(
            topologies=setup.topologies,
            jet_resolution=jet_resolution(data, setup.resolution[0]),
            jet_scale_error=JET_SCALE_ERROR * data.is_measured if stated is None else stated,
            calibration=_calibration(setup),
            seed=setup.seed,
        )
        bar.update()
        return fit_events(sample, settings, bar.update)


def _calibration(setup: FitSetup) -> Calibration | None:
    if setup.calibration_sample is None:
        return None
    simulated, masses = setup.calibration_sample
    if not simulated.has_events or simulated.is_measured != setup.data.is_measured:
        raise InputError(f"{simulated.source}: a calibration must be events at the data's level")
    _refuse_too_few(simulated)
    # That a pure signal has no control is no cause for a warning.
    with without_warnings(message=".*different.flavour"):
        assumptions = replace(setup.assumptions, simulation=None)
        sample = sample_of(simulated, "smooth", assumptions, setup.resolution[1])
    resolution = jet_resolution(simulated, setup.resolution[0])
    return Calibration.of(sample, masses, resolution, stream(setup.seed, "calibration"))


def jet_resolution(points: Points, stated: float = 0) -> float:
    """0 if it is not known."""
    return float(np.hypot(stated, 0 if points.is_measured else _PARTON_BLUR))


def sample_of(
    data: Points, background: str | Points, assumptions: Assumptions, lepton_resolution: float = 0
) -> EventSample:
    """As the fit of events takes them, at a detector's level or a generator's."""
    lepton = lepton_resolution or (LEPTON_RESOLUTION if data.is_measured else 0)
    sample = EventSample.of(
        data, None if isinstance(background, str) else background, lepton, assumptions
    )
    if data.is_measured or (histogram := sample.histogram) is None:
        return sample
    rng = stream(assumptions.seed, "parton blur")
    own, control = (one.blurred(_PARTON_BLUR, rng) for one in (histogram.data, histogram.control))
    return replace(sample, histogram=replace(histogram, data=own, control=control))


def _refuse_too_few(points: Points) -> None:
    if (count := len(np.unique(points.values, axis=0))) < LEAST_POINTS:
        raise InputError(
            f"{points.source}: has {count} distinct points; {LEAST_POINTS} are the least"
        )

"""Which of the two fits an input gets, and the calibration and settings that go with it."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from voroedge.commands.fit_setup import FitSetup
from voroedge.commands.setup import computing
from voroedge.core.errors import InputError
from voroedge.core.process import one_blas_thread, without_warnings
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.weights import WeightTally
from voroedge.inputs.tables.table import plain_name
from voroedge.kinematics.cascade import AXES, FOLDED_AXES
from voroedge.model.assumptions import Assumptions
from voroedge.model.doubts import EVIDENCE
from voroedge.model.events import LEAST_POINTS, EventPoints
from voroedge.model.usual_errors import JET_SCALE_ERROR
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.event_fit.finding import STEPS, fit_events
from voroedge.questions.masses.event_fit.problems import FitSettings, calibrated
from voroedge.questions.masses.folding.calibration import Calibration
from voroedge.questions.masses.folding.priors import LEPTON_RESOLUTION
from voroedge.questions.masses.point_fit.samples import PointSample
from voroedge.questions.masses.verdict import Finding


@one_blas_thread()
def fitted(setup: FitSetup) -> Finding:
    """Recorded events get the fit of events. Idealised ones get it if the fit of points fails."""
    data = setup.data
    can_take_events = _can_take_events(setup)
    needs = {
        "a calibration": setup.calibration_sample,
        "the topology three_body": setup.topology == "three_body",
        "another chain": not data.signature.is_usual,
        "the background flavor": setup.assumptions.background == "flavor",
        "flavor_ratio": setup.assumptions.flavor_ratio,
        "a simulated background": setup.assumptions.simulation,
        "a background's size": setup.size or setup.factor,
        "z_veto": setup.assumptions.z_veto,
    }
    need = next(filter(needs.get, needs), None)
    if need and not can_take_events:
        raise InputError(
            f"{need} applies to the fit of events, which needs events or a table of their "
            "masses for the data and for any background, and no --columns"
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
        if not (finding.is_poor and can_take_events and data.has_events):
            return supported(finding, data, setup.background_sample, setup.seed)
    return _of_events(setup)


def _can_take_events(setup: FitSetup) -> bool:
    data, background = setup.data, setup.background_sample
    samples = [data] if isinstance(background, str) else [data, background]
    names: Sequence[str] = tuple(map(plain_name, data.axes.names))
    has_masses = all(
        k.find(name) for one in samples for k in one.tables for name in data.signature.columns
    )
    is_whole = names in (AXES, FOLDED_AXES) if data.signature.is_usual else not setup.columns
    return has_masses and is_whole and background != "uniform"


def _is_idealised(setup: FitSetup) -> bool:
    """Partons that show a cascade or an edge, or one jet an event in a table or as described."""
    data, is_described = setup.data, setup.box is not None or any(setup.resolution)
    if not data.has_events:
        return bool(EventPoints.quietly(data).rows.max(initial=1) == 1)
    if WeightTally().add(data.weights).matters:  # The fit of points would lose some of them.
        return False
    if data.is_measured:
        return is_described and len(data.jets.event) == len(np.unique(data.event))
    if is_described or "m2_jl_near" in data.frame:
        return True
    _refuse_too_few(data)
    with without_warnings():  # A fit repeats them.
        sample = _data_of(setup)
    return sample.has_events and find_edge(sample.histogram).p_value <= EVIDENCE


def _data_of(setup: FitSetup) -> EventSample:
    own = setup.data, setup.background_sample, setup.assumptions, setup.cuts
    return sample_of(*own, setup.resolution[1])


def _of_events(setup: FitSetup) -> Finding:
    sample, log = _data_of(setup), logging.getLogger(__name__)
    shown_by = {"flavor": "the different-flavour events", "smooth": "a smooth curve"}
    name = shown_by.get(sample.background, sample.background)
    log.info("Fitting events; the background is from %s", name)
    if setup.box is not None:
        log.info("The fit of events takes them all, so the box only frames the picture")
    stated, is_measured = setup.jet_scale_error, had_detector(setup.data)
    settings = FitSettings(
        decays=setup.decays,
        is_measured=is_measured,
        jet_resolution=setup.resolution[0],
        jet_scale_error=JET_SCALE_ERROR * is_measured if stated is None else stated,
        seed=setup.seed,
    )
    with computing("fit", STEPS + 1, setup.progress) as bar:
        settings = replace(settings, calibration=_calibration(setup, settings))
        bar.update()
        return fit_events(sample, settings, bar.update)


def _calibration(setup: FitSetup, settings: FitSettings) -> Calibration | None:
    if (own := setup.calibration_sample) is None:
        return None
    if own.fitted:
        return own.fitted[0]
    points, data = own.points, setup.data
    if points.has_events != data.has_events or had_detector(points) != had_detector(data):
        kind = "events" if data.has_events else "a table"
        raise InputError(f"{points.source}: a calibration must be {kind} at the data's level")
    _refuse_too_few(points)
    assumptions = replace(setup.assumptions, simulation=None, size=None, factor=None)

    def sample(one: Points) -> EventSample:
        # That a pure signal has no control is no cause for a warning.
        with without_warnings(message=".*different.flavour"):
            return sample_of(one, "smooth", assumptions, setup.cuts, setup.resolution[1])

    varied = {name: list(map(sample, one)) for name, one in own.varied.items()}
    own.fitted.append(calibrated(sample(points), own.steps, own.masses, settings, varied))
    return own.fitted[0]


def had_detector(points: Points) -> bool:
    """A table's rows are taken for a detector's, unless they tell the near lepton from the far."""
    if points.has_events:
        return points.is_measured
    return not np.isfinite(points.frame.get("m2_jl_near", np.nan)).any()


def sample_of(
    data: Points,
    background: str | Points,
    assumptions: Assumptions,
    cuts: InputOptions,
    lepton_resolution: float = 0,
) -> EventSample:
    """As the fit of events takes them, at a detector's level or a generator's."""
    lepton = lepton_resolution or LEPTON_RESOLUTION * had_detector(data)
    control = None if isinstance(background, str) else background
    return EventSample.of(data, control, lepton, assumptions, cuts)


def _refuse_too_few(points: Points) -> None:
    if (count := len(np.unique(points.values, axis=0))) < LEAST_POINTS:
        raise InputError(
            f"{points.source}: has {count} distinct points; {LEAST_POINTS} are the least"
        )

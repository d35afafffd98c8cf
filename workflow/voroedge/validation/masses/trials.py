"""The masses from each sample of a batch, by the fit and by older methods."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.fit import fit, fit_in
from voroedge.commands.fit_setup import FitSetup
from voroedge.commands.model import model_of
from voroedge.commands.tag import tag
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.jobs.settings import Config
from voroedge.kinematics.signature import USUAL_CHAIN, signature_of
from voroedge.kinematics.topologies.base import MASSES, QUANTITIES
from voroedge.kinematics.topologies.steps import Steps, decay_with
from voroedge.model.events import LEAST_POINTS
from voroedge.model.workspace import ONE_REGION
from voroedge.validation.masses.baselines import fit_endpoints, fit_surface
from voroedge.validation.masses.endpoints import endpoint_masses
from voroedge.validation.masses.plans import PLANS, FitInput
from voroedge.validation.samples.idealised import PseudoExperiment, draw
from voroedge.validation.samples.selected import SelectedEvents, drawn, overlap
from voroedge.validation.samples.ttbar import TtbarRows
from voroedge.validation.trials import Batch, Row

_ENDS = ("value", "low_68", "high_68", "low_95", "high_95")
_FACTOR_ERROR = 0.1
_NONE = [np.nan] * 4


def of_points(batch: Batch) -> Iterator[pd.DataFrame]:
    """A row for each method and mass."""
    sample = batch.settings["sample"]
    ttbar = TtbarRows.of(batch.files, sample)
    truth = {"mass": [1, 2, 3, 4], "true": sample["masses"]}
    for number in batch.numbers:
        one = draw(sample, batch.seed, number, ttbar)
        for found in _by_each_method(batch, one, batch.seed + number):
            yield pd.DataFrame(found | truth).assign(experiment=number)


def of_events(batch: Batch) -> Iterator[pd.DataFrame]:
    """All of one spectrum's samples, since only the selected events say how many there are."""
    settings = batch.settings
    events = SelectedEvents.of(batch.files, "photon" in signature_of(settings.get("chain")).kinds)
    planned = PLANS[settings["plan"]](settings, events.sizes)
    own = [one for one in planned if one.sample == settings["spectrum"]]
    if not own and settings["plan"] != "series":
        raise InputError(f"collider.fits: the selected events are too few: {events.sizes}")
    calibrations: dict[str, Any] = {}
    return (_fitted(one, events, settings, calibrations) for one in own)


def of_nulls(batch: Batch) -> Iterator[pd.DataFrame]:
    events, settings = SelectedEvents.of(batch.files), batch.settings
    for number, rng in batch:
        parts = drawn(events.sizes, dict(settings["counts"]), rng)
        if sum(map(len, parts.values())) >= 2 * LEAST_POINTS:
            one = FitInput(
                sample=settings["name"],
                case="no signal",
                number=number,
                parts=parts,
                options={"flavor": settings["flavor"]},
                overlap=overlap(events.sizes, parts),
            )
            yield _fitted(one, events, {}, {})


def _by_each_method(batch: Batch, one: PseudoExperiment, seed: int) -> Iterator[Row]:
    sample = batch.settings["sample"]
    detector, is_compared = sample["detector"], batch.settings["has_rivals"]
    options: dict[str, Any] = {
        "box": one.box.corners,
        "folded": sample["background"] == "ttbar",
        "seed": seed,
    }
    options["resolution"] = detector.get("jet", 0), detector.get("lepton", 0)
    for background in ["smooth", "uniform"] if is_compared else ["smooth"]:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as doubts:
            found = fit(one.points, background=background, **options)
        yield {
            "method": f"likelihood_{background}",
            "value": found.masses or _NONE,
            "error": found.errors or _NONE,
            "p_value": found.p_value,
            "gain": found.log_likelihood_gain,
            "warned": float(bool(doubts)),
            "message": found.message,
        }
    if is_compared:
        size, rng = sample["box_size"], stream(seed, "other fits")
        tagged = tag(one.points, box=one.box.corners, tagger="multiscale")["tagged"].to_numpy()
        yield {"method": "surface", "value": fit_surface(one.points, tagged, size, rng)}
        yield {"method": "endpoints", "value": fit_endpoints(one.points, size, rng)}


def _fitted(
    one: FitInput, events: SelectedEvents, settings: Config, calibrations: dict[str, Any]
) -> pd.DataFrame:
    """A row for each quantity. Another chain's last mass counts as m4, and no fit is told any.

    calibrations: those that have been fitted, by their names.
    """
    masses, chain = settings.get("masses"), settings.get("chain")
    with ExitStack() as files:
        given: dict[str, Any] = {
            "source": files.enter_context(events.file(one.parts)),
            "seed": one.seed,
        }
        given |= {"chain": chain, **one.options}
        if one.control:
            factor = settings["background_events"] / settings["control_events"]
            given["background"] = files.enter_context(events.file(one.control))
            given["background_factor"] = factor, _FACTOR_ERROR * factor
        if one.calibration:
            whole = {one.calibration: np.arange(events.sizes[one.calibration])}
            given["calibration"] = files.enter_context(events.file(whole))
            given["calibration_masses"] = settings["calibration_masses"]
        setup = FitSetup.of("fit", {"shared": given})
        setup.calibration_sample = calibrations.get(one.calibration)
        found = fit_in(model_of(setup), ONE_REGION, setup)
        calibrations[one.calibration] = setup.calibration_sample
        is_usual = masses and len(masses) == len(MASSES) and not chain
        classic = endpoint_masses(given["source"]) if is_usual else None
    steps = decay_with(chain, masses, "masses") if masses else Steps(USUAL_CHAIN)
    names = [name.replace("m4", steps.mass_names[-1]) for name in QUANTITIES]
    truth = _quantities(steps, masses, names)
    intervals = [(found.intervals or {}).get(name) or {} for name in names]
    rows: dict[str, Any] = {"sample": one.sample, "case": one.case, "number": one.number}
    rows |= {"events": sum(map(len, one.parts.values())), "overlap": float(one.overlap)}
    rows |= {"quantity": QUANTITIES, "truth": truth}
    rows |= {end: np.array([ends.get(end) for ends in intervals], float) for end in _ENDS}
    rows["endpoint_fit"] = _quantities(steps, classic, names)
    rows["true_topology"] = steps.name if masses else ""
    rows["goodness_of_fit"] = np.array(found.goodness_of_fit, float).item()
    for name in "p_value", "z", "topology", "converged", "message":
        rows[name] = getattr(found, name)
    return pd.DataFrame(rows)


def _quantities(steps: Steps, masses: list[float] | None, names: list[str]) -> list[float]:
    known = steps.quantities(steps.coordinates(masses)).tolist() if masses else []
    named = dict(zip(steps.quantity_names, known, strict=False))
    return [named.get(name, np.nan) for name in names]

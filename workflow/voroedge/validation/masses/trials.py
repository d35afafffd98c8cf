"""The masses from each sample of a batch, by the fit and by older methods."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.fit import fit
from voroedge.commands.tag import tag
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.kinematics.topologies.base import MASSES, QUANTITIES
from voroedge.kinematics.topologies.registry import BY_MASS_COUNT
from voroedge.model.events import LEAST_POINTS
from voroedge.validation.masses.baselines import fit_endpoints, fit_surface
from voroedge.validation.masses.endpoints import endpoint_masses
from voroedge.validation.masses.plans import PLANS, FitInput
from voroedge.validation.samples.idealised import PseudoExperiment, draw
from voroedge.validation.samples.selected import SelectedEvents, drawn, overlap
from voroedge.validation.samples.ttbar import TtbarRows
from voroedge.validation.trials import Batch, Row

_ENDS = ("value", "low_68", "high_68", "low_95", "high_95")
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
    events, settings = SelectedEvents.of(batch.files), batch.settings
    planned = PLANS[settings["plan"]](settings, events.sizes)
    own = [one for one in planned if one.sample == settings["spectrum"]]
    if not own and settings["plan"] != "series":
        raise InputError(f"collider.fits: the selected events are too few: {events.sizes}")
    return (_fitted(one, events, settings["masses"]) for one in own)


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
            yield _fitted(one, events, None)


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


def _fitted(one: FitInput, events: SelectedEvents, masses: list[float] | None) -> pd.DataFrame:
    """A row for each quantity. masses: the true ones, which only a calibration is told."""
    with ExitStack() as files:
        path = files.enter_context(events.file(one.parts))
        extra: dict[str, Any] = {}
        if one.calibration:
            simulated = files.enter_context(events.file(one.calibration))
            extra = {"calibration": simulated, "calibration_masses": masses}
        found = fit(path, seed=one.seed, **one.options, **extra)
        classic = endpoint_masses(path) if masses and len(masses) == len(MASSES) else None
    intervals = [(found.intervals or {}).get(name) or {} for name in QUANTITIES]
    rows: dict[str, Any] = {"sample": one.sample, "case": one.case, "number": one.number}
    rows |= {"events": sum(map(len, one.parts.values())), "overlap": float(one.overlap)}
    rows |= {"quantity": QUANTITIES, "truth": _quantities(masses)}
    rows |= {end: np.array([ends.get(end) for ends in intervals], float) for end in _ENDS}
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

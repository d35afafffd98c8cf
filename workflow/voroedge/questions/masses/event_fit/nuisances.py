"""The nuisance parameters' pulls, and how far each moves the masses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.derivatives import linearised
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.folding.calibration import Calibration
from voroedge.questions.masses.folding.fit import Folding
from voroedge.questions.masses.folding.problem import COORDINATES
from voroedge.stats.parameters import Parameters

_NO_FREEDOM = 1e-5


def nuisance_table(
    fit: Folding, edge: Edge | None, calibration: Calibration | None
) -> list[dict[str, Any]]:
    """The largest impact on m1 first. An impact is for one fitted error upwards, in GeV."""
    problem, (at, covariance) = fit.problem, fit.valleys[0].estimate
    rows = list(_pulled(problem.parameters, at, covariance, [*COORDINATES, "events"]))
    if edge:
        slopes = fit.lowest.model.by_edge
        # Near a limit of the shape, the curvature allows the edge far more than its profile does.
        moved = (
            covariance
            @ slopes
            / edge.measurement[1]
            * min(edge.measurement[1] / edge.error("edge"), 1)
        )
        own = edge.best.parameters, edge.best.at, edge.best.covariance, ["smooth"]
        rows += [
            (name, pull, error, edge.best.parameters.named(shifts)["edge"] * moved)
            for name, pull, error, shifts in _pulled(*own)
        ]
    for name, shifts in calibration.shifts.items() if calibration else ():
        assert calibration
        change, (names, kept) = np.zeros(len(at)), calibration.shared_with(problem.parameters)
        change[problem.parameters.indices(names)] = shifts[kept]
        rows.append((name, 0, 1, covariance @ problem.parameters.precision @ change))
    table: list[dict[str, Any]] = []
    for (name, pull, error, _), move in zip(
        rows, _moves(fit, at, np.array([k[-1] for k in rows])), strict=True
    ):
        named = zip(problem.steps.quantity_names, move.tolist(), strict=True)
        impacts = {k: None if np.isnan(one) else one for k, one in named}
        table.append({"name": name, "pull": pull, "error": error, "impacts": impacts})
    return sorted(table, key=lambda row: -abs(row["impacts"]["m1"]))


def errors_by_production(fit: Folding, calibration: Calibration) -> tuple[float, float]:
    """Of m1 in GeV: with the simulation's production, and with that as free as without one."""
    problem, (at, covariance) = fit.problem, fit.valleys[0].estimate
    loose = calibration.applied_to(problem, is_production_free=True).parameters.precision
    information = fit.valleys[0].information
    slopes = _moves(fit, at, np.eye(len(at)))[:, 0]
    tied, free = (
        float(slopes @ np.linalg.solve(information + one - problem.parameters.precision, slopes))
        for one in (problem.parameters.precision, loose)
    )
    error = float(np.sqrt(slopes @ covariance @ slopes))
    return error, error * float(np.sqrt(max(free / tied, 1)))


def _moves(fit: Folding, at: Floats, shifts: Floats) -> Floats:
    """(k, quantities): by each of those shifts (k, parameters)."""
    problem = fit.problem
    true, slopes = linearised(problem.true_coordinates, at)
    return np.asarray(
        shifts @ slopes @ linearised(problem.steps.quantities, true, vectorised=True)[1]
    )


def _pulled(
    parameters: Parameters, at: Floats, covariance: Floats, left_out: list[str]
) -> Iterator[tuple[str, float, float, Floats]]:
    """For each with a constraint: its name, pull and error, and the shifts that it brings."""
    widths, errors = parameters.widths, np.sqrt(np.diag(covariance))
    for name, places in parameters.places.items():
        for index, place in np.ndenumerate(places):
            if (
                name not in left_out
                and errors[place] > _NO_FREEDOM
                and parameters.precision[place, place]
            ):
                pull, error = (
                    (at - parameters.centre)[place] / widths[place],
                    errors[place] / widths[place],
                )
                label = f"{name.replace(' ', '_')}{list(index) or ''}"
                yield label, float(pull), float(error), covariance[place] / errors[place]

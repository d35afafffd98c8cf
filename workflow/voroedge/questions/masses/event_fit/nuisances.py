"""The nuisance parameters' pulls, and how far each moves the masses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.derivatives import linearised
from voroedge.kinematics.topologies.base import QUANTITIES
from voroedge.questions.masses.event_fit.jet_fit import JetFit
from voroedge.stats.minimiser import Minimum

SCALES = {"edge": "lepton_scale", "jet_edge": "jet_scale"}
"""The energy scale that each coordinate is proportional to. The data cannot constrain those."""


def nuisance_table(fit: JetFit, scale_errors: dict[str, float]) -> list[dict[str, Any]]:
    """The largest impact on m1 first. An impact is for one fitted error upwards, in GeV."""
    model, edge, names = fit.model, fit.edge, fit.model.coordinate_names
    topology, own = model.decay.topology, model.parameters.indices(names)
    best, covariance = model.coordinates(fit.best.at), fit.best.covariance
    rows = [
        (SCALES[name], 0.0, 1.0, -error * (np.array(names) == name))
        for name, error in scale_errors.items()
    ]
    for name, pull, error, shifts in _pulled(fit.best, [*names, "signal_events"]):
        rows.append((name, pull, error, shifts[own]))
    with_edge = covariance[own, own[0]] / covariance[own[0], own[0]]
    # Near a limit of the shape, the curvature allows the edge far more than its profile does.
    with_edge *= min(edge.measurement[1] / edge.error("edge"), 1)
    for name, pull, error, shifts in _pulled(edge.best, ["smooth"]):
        rows.append((name, pull, error, edge.best.parameters.named(shifts)["edge"] * with_edge))

    shifts = np.array([row[-1] for row in rows])

    def quantities(pulls: Floats) -> Floats:
        return topology.quantities(best + pulls @ shifts)

    moves = linearised(quantities, np.zeros(len(rows)), 0.01, central=True, vectorised=True)[1]
    table: list[dict[str, Any]] = []
    for (name, pull, error, _), move in zip(rows, moves.tolist(), strict=True):
        impacts = {k: None if np.isnan(x) else x for k, x in zip(QUANTITIES, move, strict=True)}
        table.append({"name": name, "pull": pull, "error": error, "impacts": impacts})
    return sorted(table, key=lambda row: -abs(row["impacts"]["m1"]))


def _pulled(best: Minimum, left_out: list[str]) -> Iterator[tuple[str, float, float, Floats]]:
    """For each with a constraint: its name, pull and error, and the shifts that it brings."""
    parameters = best.parameters
    widths, errors = parameters.widths, np.sqrt(np.diag(best.covariance))
    for name, places in parameters.places.items():
        for index, place in np.ndenumerate(places):
            if name not in left_out and best.free[place] and parameters.precision[place, place]:
                pull = float((best.at - parameters.centre)[place] / widths[place])
                error = errors[place] / widths[place]
                shifts = best.covariance[place] / errors[place]
                yield f"{name}{list(index) or ''}", pull, float(error), shifts

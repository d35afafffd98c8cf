"""What the fit makes of each error, and how much each moves the signal."""

from typing import Any

import numpy as np

from voroedge.stats.binned_fit import covariance, fitted
from voroedge.stats.cls import free_fit
from voroedge.stats.histfactory import HistFactory


def nuisance_table(model: HistFactory, limit: float) -> list[dict[str, Any]]:
    """The largest impact first. The parameters of a sample's statistics, one a bin, make one row.

    The impacts are those on a signal at the limit, since the errors of no signal would have none.
    """
    data, is_free = model.data[None], np.ones(len(model.start), bool)
    (best,), (at_limit,) = (
        free_fit(model, data, model.start[None])[0],
        fitted(model, data, limit)[0],
    )
    errors = np.sqrt(np.diag(covariance(model, best, is_free)))
    spread, names, rows = covariance(model, at_limit, is_free), np.array(model.names), []
    for name in dict.fromkeys(np.delete(names, model.poi).tolist()):
        own = np.flatnonzero(names == name)
        moved = spread[model.poi, own]
        impact = np.sqrt(moved @ np.linalg.solve(spread[np.ix_(own, own)], moved))
        row: dict[str, Any] = {"name": name, "kind": "statistics", "value": None, "error": None}
        if name in model.factors or own[0] in model.pulls:
            row |= {"kind": "factor" if name in model.factors else "pull"}
            row |= {"value": float(best[own[0]]), "error": float(errors[own[0]])}
            impact *= np.sign(moved[0])
        rows.append(row | {"impact": float(impact)})
    return sorted(rows, key=lambda row: -abs(row["impact"]))

"""How well each tagger finds the true boundary in one spectrum's sample at one level."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.paper.scenarios.cell_tables import sections
from voroedge.tagging.roc import pooled_curve
from voroedge.tagging.taggers import SIGNAL, scores
from voroedge.validation.samples.levels import Collider, WholeEvents
from voroedge.voronoi.cells import Cells, tessellate

TAGGERS = ("rsd", "multiscale", "blurred", SIGNAL)

_LEAST_ROWS = 10
_CURVE_POINTS = np.linspace(0, 1, 201)


def gini_tables(
    scenario: Collider,
    sample: pd.DataFrame,
    events: WholeEvents,
    experiments: int,
    scan: Mapping[str, Any],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each tagger in the main case and in those of the scan; and the main ROC curves."""
    main = scenario.rho, experiments
    cases = [main, *((rho, experiments) for rho in scan["rho"])]
    cases += [(scenario.rho, count) for count in scan["experiments"]]
    background, rows, curves = int((~sample["is_signal"]).sum()), [], []
    for rho, count in dict.fromkeys(cases):
        if background < _LEAST_ROWS * count:
            raise InputError(
                f"collider: {background} background rows are too few for {count} experiments; "
                "ask for more events under simulation.samples"
            )
        tables = [
            _scored(scenario, one, events)[1] for one in scenario.experiments(sample, count, rho)
        ]
        is_edge = [table["is_edge"].to_numpy() for table in tables]
        for tagger in TAGGERS:
            curve, error = pooled_curve([table[tagger].to_numpy() for table in tables], is_edge)
            row = {"tagger": tagger, "gini": curve.gini, "error": error, "rho": rho}
            row |= {"experiments": count, "background_rows": background // count}
            row["edge_share"] = np.concatenate(is_edge).mean()
            rows.append(row | {"is_main": (rho, count) == main})
            if (rho, count) == main:
                points = {"tagger": tagger, "bulk_efficiency": _CURVE_POINTS}
                points["edge_efficiency"] = [curve.edge_efficiency_at(x) for x in _CURVE_POINTS]
                curves.append(pd.DataFrame(points))
    return pd.DataFrame(rows), pd.concat(curves, ignore_index=True)


def polygon_table(scenario: Collider, sample: pd.DataFrame, events: WholeEvents) -> pd.DataFrame:
    """Slices through the cells of the whole sample."""
    (parts,) = scenario.experiments(sample, 1, scenario.rho)
    cells, table = _scored(scenario, parts, events)
    polygons = sections(scenario, cells, table, scenario.box.upper)
    polygons.attrs = {"box_size": scenario.box.upper.tolist(), "slices": scenario.slice_levels}
    return polygons


def _scored(
    scenario: Collider, parts: list[Floats], events: WholeEvents
) -> tuple[Cells, pd.DataFrame]:
    """In units of the box, whose sides are as unequal as the endpoints."""
    units = scenario.box.upper
    cells = tessellate(np.vstack(parts) / units, (np.zeros(3), np.ones(3)))
    features = cells.features()
    table = pd.DataFrame({name: scores(name, cells, features, None)[0] for name in TAGGERS[:-1]})
    table[SIGNAL] = events.signal_scores(parts, scenario.box)
    return cells, table.assign(is_edge=cells.crossed_by(lambda at: scenario.side(at * units)))

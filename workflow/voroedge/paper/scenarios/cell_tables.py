"""A scenario's pseudo-experiments, tessellated: their per-cell tables and their polygons."""

from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats
from voroedge.paper.scenarios.base import Scenario
from voroedge.voronoi.cells import Cells, tessellate


def cell_table(scenario: Scenario, samples: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """Features and truth labels, row for row with `samples`. `options` go to `tessellate`."""
    points, experiment = samples[list(scenario.axes)].to_numpy(), samples["experiment"].to_numpy()
    features, is_edge = [], []
    for part in np.split(points, np.flatnonzero(np.diff(experiment)) + 1):
        cells = tessellate(part, scenario.box.corners, **options)
        features.append(cells.features())
        is_edge.append(cells.crossed_by(scenario.side))
    table = pd.concat(features, ignore_index=True)
    return _labelled(scenario, samples, table, np.concatenate(is_edge))


def polygon_table(scenario: Scenario, sample: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """One pseudo-experiment's cells, or in 3D their sections, as lists `u` and `v` of corners."""
    cells = tessellate(sample[list(scenario.axes)].to_numpy(), scenario.box.corners, **options)
    table = _labelled(scenario, sample, cells.features(), cells.crossed_by(scenario.side))
    table = table.join(sample[list(scenario.axes)].reset_index(drop=True))
    if len(scenario.axes) == 2:
        return _with_outlines(table, cells.vertices())
    polygons = sections(scenario, cells, table, np.ones(3))
    polygons.attrs = sample.attrs
    return polygons


def sections(scenario: Scenario, cells: Cells, table: pd.DataFrame, units: Floats) -> pd.DataFrame:
    """The rows of `table` that each slice cuts. The cells' axes are the scenario's over `units`."""
    axis, slices = scenario.slice_axis, []
    for level in scenario.slice_levels:
        cut, polygons = cells.slice(axis, level / units[axis])
        polygons = [polygon * np.delete(units, axis) for polygon in polygons]
        slices.append(_with_outlines(table.iloc[cut], polygons).assign(level=float(level)))
    return pd.concat(slices, ignore_index=True)


def _with_outlines(table: pd.DataFrame, polygons: list[Floats]) -> pd.DataFrame:
    columns = {name: [p[:, axis].tolist() for p in polygons] for axis, name in enumerate("uv")}
    return table.reset_index(names="cell").join(pd.DataFrame(columns))


def _labelled(
    scenario: Scenario, sample: pd.DataFrame, table: pd.DataFrame, is_edge: Bools
) -> pd.DataFrame:
    table.insert(0, "experiment", sample["experiment"].to_numpy())
    if scenario.dense_cell_volume is not None:
        table["normalized_volume"] = table["volume"] / scenario.dense_cell_volume
    table["is_edge"] = is_edge
    table["is_inside"] = scenario.side(sample[list(scenario.axes)].to_numpy()) > 0
    table["is_padding"] = np.asarray(sample.get("is_padding", False))
    return table

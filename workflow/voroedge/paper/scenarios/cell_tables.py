"""A scenario's pseudo-experiments, tessellated: their per-cell tables and their polygons."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats
from voroedge.paper.scenarios.base import Scenario
from voroedge.voronoi.cells import Cells, tessellate


def cell_table(scenario: Scenario, samples: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """Features and truth labels, row for row with `samples`. `options` go to `tessellate`."""
    points, experiment = samples[list(scenario.axes)].to_numpy(), samples["experiment"].to_numpy()
    parts = np.split(points, np.flatnonzero(np.diff(experiment)) + 1)
    return _labelled(scenario, samples, (cells_of(scenario, part, **options) for part in parts))


def polygon_table(scenario: Scenario, sample: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """One pseudo-experiment's cells, or in 3D their sections, as lists `u` and `v` of corners."""
    points = sample[list(scenario.axes)].reset_index(drop=True)
    cells = cells_of(scenario, points.to_numpy(), **options)
    table = _labelled(scenario, sample, [cells]).join(points)
    if len(scenario.axes) == 2:
        return _with_outlines(table, [one * scenario.units for one in cells.vertices()])
    polygons = sections(scenario, cells, table)
    polygons.attrs = sample.attrs
    return polygons


def sections(scenario: Scenario, cells: Cells, table: pd.DataFrame) -> pd.DataFrame:
    """The rows of `table` that each slice cuts."""
    units, slices = scenario.units, []
    for level in scenario.slice_levels:
        cut, polygons = cells.slice(2, level / units[2])
        polygons = [polygon * units[:2] for polygon in polygons]
        slices.append(_with_outlines(table.iloc[cut], polygons).assign(level=float(level)))
    return pd.concat(slices, ignore_index=True)


def _with_outlines(table: pd.DataFrame, polygons: list[Floats]) -> pd.DataFrame:
    columns = {name: [p[:, axis].tolist() for p in polygons] for axis, name in enumerate("uv")}
    return table.reset_index(names="cell").join(pd.DataFrame(columns))


def cells_of(scenario: Scenario, points: Floats, **options: Any) -> Cells:
    """Their axes are the scenario's over its units."""
    box, units = scenario.box, scenario.units
    return tessellate(points / units, (box.lower / units, box.upper / units), **options)


def edge_cells(scenario: Scenario, cells: Cells) -> Bools:
    units = scenario.units
    side = scenario.side if (units == 1).all() else lambda at: scenario.side(at * units)
    return cells.crossed_by(side)


def _labelled(scenario: Scenario, sample: pd.DataFrame, parts: Iterable[Cells]) -> pd.DataFrame:
    measured = ((one.features(), edge_cells(scenario, one)) for one in parts)
    features, is_edge = zip(*measured, strict=True)
    table = pd.concat(features, ignore_index=True)
    table.insert(0, "experiment", sample["experiment"].to_numpy())
    if scenario.dense_cell_volume is not None:
        table["normalized_volume"] = table["volume"] / scenario.dense_cell_volume
    table["is_edge"] = np.concatenate(is_edge)
    table["is_inside"] = scenario.side(sample[list(scenario.axes)].to_numpy()) > 0
    table["is_padding"] = np.asarray(sample.get("is_padding", False))
    return table

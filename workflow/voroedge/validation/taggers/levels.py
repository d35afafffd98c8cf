"""How well each tagger finds the true boundary in one spectrum's sample at one level."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from voroedge.commands.tag_signal import tag_signal
from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.summaries import two_digits
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.points import Points
from voroedge.jobs.settings import Config
from voroedge.model.assumptions import Assumptions
from voroedge.model.choice import background_for
from voroedge.model.events import EventPoints
from voroedge.paper.scenarios.cascades import Ttbar
from voroedge.paper.scenarios.cell_tables import cells_of, edge_cells, sections
from voroedge.tagging.roc import pooled_curve
from voroedge.tagging.taggers import SIGNAL, scores
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells

TAGGERS = ("rsd", "multiscale", "blurred", SIGNAL)

# About the room that the paper's figures leave beyond the largest endpoint.
_MARGIN = 1.3
_SLICES = 9
_LEAST_ROWS = 10
_CURVE_POINTS = np.linspace(0, 1, 201)


class Collider(Ttbar):
    """A simulated signal over simulated ttbar, in a box that follows the signal's spectrum."""

    @property
    def box(self) -> Box:
        near, ll, far = self.cascade.endpoints
        return Box(np.zeros(3), _MARGIN * np.array([min(near, far), max(near, far), ll]))

    @property
    def units(self) -> Floats:
        """Those of the box, whose sides are as unequal as the endpoints."""
        return self.box.upper

    @property
    def slice_levels(self) -> list[float]:
        step = two_digits(self.cascade.endpoints[1] / (_SLICES + 1))
        return [step * place for place in range(1, _SLICES + 1)]

    @property
    def masses_from(self) -> str:
        return "the card that MadGraph was given"

    def experiments(self, sample: pd.DataFrame, count: int, rho: float) -> Iterator[list[Floats]]:
        """Separate parts of the sample: each its signal, thinned to `rho`, and its background."""
        signal, background = (
            np.array_split(
                sample.loc[sample["is_signal"] == flag, list(self.axes)].to_numpy(), count
            )
            for flag in (True, False)
        )
        for extra, rest in zip(signal, background, strict=True):
            yield [extra[: round(len(extra) * (rho - 1) / (self.rho - 1))], rest]


@dataclass(frozen=True)
class WholeEvents:
    """The events behind the rows, which the tagger `signal` needs for its control."""

    points: Points
    tree: KDTree

    @classmethod
    def of(cls, paths: Sequence[str | Path]) -> "WholeEvents":
        """Like data, they have equal weights."""
        points = load_points(list(paths))
        return cls(replace(points, weights=np.ones(len(points.values))), KDTree(points.values))

    def signal_scores(self, parts: list[Floats], box: Box) -> Floats:
        """For those rows. Each part brings the events between its own, outside the box too."""
        rows, event = [self.tree.query(one)[1] for one in parts if len(one)], self.points.event
        is_taken = [(event >= event[one].min()) & (event <= event[one].max()) for one in rows]
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            events = EventPoints.of(replace(self.points, inside=np.any(is_taken, axis=0)))
            found = tag_signal(events, background_for(events, Assumptions()), box=box)
        scores = np.zeros(len(event))
        scores[found.points.inside] = found.tagged.table["score"]
        return np.asarray(scores[np.concatenate(rows)])


def gini_tables(
    scenario: Collider,
    sample: pd.DataFrame,
    events: WholeEvents,
    experiments: int,
    scan: Config,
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
    polygons = sections(scenario, cells, table)
    polygons.attrs = {"box_size": scenario.box.upper.tolist(), "slices": scenario.slice_levels}
    return polygons


def _scored(
    scenario: Collider, parts: list[Floats], events: WholeEvents
) -> tuple[Cells, pd.DataFrame]:
    cells = cells_of(scenario, np.vstack(parts))
    features = cells.features()
    table = pd.DataFrame({name: scores(name, cells, features, None)[0] for name in TAGGERS[:-1]})
    table[SIGNAL] = events.signal_scores(parts, scenario.box)
    return cells, table.assign(is_edge=edge_cells(scenario, cells))

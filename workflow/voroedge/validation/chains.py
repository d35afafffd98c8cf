"""Other chains after the detector, each over a background that suits it.

No event is both in the data and in the simulation that stands beside them.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np
import pandas as pd

from voroedge.commands.limit import limit
from voroedge.commands.significance import significance
from voroedge.commands.tag import tag
from voroedge.core.array_types import Bools, Floats
from voroedge.core.seeds import stream
from voroedge.paper.scenarios.chains import Region, region_of
from voroedge.simulation.example import collections_of
from voroedge.tagging.roc import pooled_curve
from voroedge.validation.samples.selected import Parts, SelectedEvents
from voroedge.validation.trials import Batch, Row
from voroedge.voronoi.cells import tessellate

_MARGIN = 1.3  # Of the box beyond the region, as in the paper's figures.
_PARTS = 3


def _events(batch: Batch) -> SelectedEvents:
    """Before any selection. A file lies two folders below its sample's name."""
    samples: dict[str, list[ak.Array]] = {}
    for path in map(Path, batch.files):
        own = collections_of(path, with_photons=True)
        samples.setdefault(path.parents[1].name, []).append(ak.Array(own))
    return SelectedEvents({name: ak.concatenate(own) for name, own in samples.items()})


@contextmanager
def _inputs(
    events: SelectedEvents, batch: Batch, share: float, rng: np.random.Generator, signal: Parts
) -> Iterator[dict[str, Any]]:
    """The keywords of a command, whose data have that share of the background's events."""
    settings, data, simulated = batch.settings, dict(signal), dict[str, Any]()
    for name, count in settings["backgrounds"].items():
        count = min(count, events.sizes[name] // (1 + (name in settings["simulated"])))
        order, sizes = rng.permutation(events.sizes[name]), rng.poisson(share * count, 2)
        data[name] = order[: sizes[0]]
        simulated |= {name: order[sizes[0] : sizes.sum()]} if name in settings["simulated"] else {}
    with ExitStack() as files:
        given = {"source": files.enter_context(events.file(data)), "chain": settings["chain"]}
        yield given | (
            {"simulated": files.enter_context(events.file(simulated))} if simulated else {}
        )


def _scored(given: dict[str, Any], region: Region, tagger: str) -> tuple[Floats, Bools]:
    """Each cell's score, and whether the true boundary crosses it."""
    box = region.box(_MARGIN)
    own = given if tagger == "signal" else {key: given[key] for key in ("source", "chain")}
    rows = tag(**own, box=box.corners, scale=True, tagger=tagger).dropna(subset="volume")
    points = box.to_unit_cube(rows[list(region.axes)].to_numpy())
    cells = tessellate(points, (box.lower, box.upper / box.upper))
    is_edge = cells.crossed_by(lambda at: region.side(box.from_unit_cube(at)) > 0)
    return rows["score"].to_numpy(), is_edge


def power(batch: Batch) -> Iterator[Row]:
    """The taggers' Gini, and the expected limits in selected events."""
    events, settings, ((_, rng),) = _events(batch), batch.settings, batch
    region, name = region_of(settings["chain"], *settings["masses"]), settings["signal"]
    every, row = np.arange(events.sizes[name]), Row()
    for label, tagger in ("signal", "signal"), ("rsd", "rsd"), ("no_signal", "rsd"):
        parts = list[tuple[Floats, Bools]]()
        for part in np.array_split(every[: 0 if label == "no_signal" else None], _PARTS):
            with _inputs(
                events, batch, 1, stream(batch.seed, name, len(parts)), {name: part}
            ) as given:
                parts.append(_scored(given, region, tagger))
        curve, error = pooled_curve(*zip(*parts, strict=True))
        row |= {f"gini_{label}": curve.gini, f"error_{label}": error}
    with _inputs(events, batch, 1, rng, {}) as given, events.file({name: every}) as signal:
        singles = {
            one: limit(**given, signal=signal, columns=[one], toys=0).expected[2]
            for one in region.signature.axis_columns
        }
        row["all_masses"] = limit(**given, signal=signal, toys=0).expected[2]
    yield row | {
        "best_single": min(singles.values()),
        "best_mass": min(singles, key=singles.__getitem__),
    }


def nulls(batch: Batch) -> Iterator[Row]:
    events = _events(batch)
    for number, rng in batch:
        with _inputs(events, batch, batch.settings["share"], rng, {}) as given:
            found = significance(**given, seed=number, threads=1, experiments=299)
        yield {"p_value": found.p_value, "is_undecided": bool(found.undecided)}


def chain_table(power: pd.DataFrame, nulls: pd.DataFrame) -> pd.DataFrame:
    """An excess that gets no verdict counts as a false alarm."""
    alarms = nulls.assign(alarm=(nulls["p_value"].astype(float) < 0.05) | nulls["is_undecided"])
    counts = alarms.groupby("signal").agg(samples=("alarm", "size"), alarms=("alarm", "sum"))
    return power.join(counts, on="signal")

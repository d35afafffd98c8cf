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
from voroedge.paper.scenarios.chains import region_of
from voroedge.questions.significance.location import in_gev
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
        order, sizes = rng.permutation(events.sizes[name]), rng.poisson(share * count, 2)
        data[name] = order[: sizes[0]]
        simulated |= {name: order[sizes[0] : sizes.sum()]} if name in settings["simulated"] else {}
    with ExitStack() as files:
        given = {"source": files.enter_context(events.file(data)), "chain": settings["chain"]}
        yield given | (
            {"simulated": files.enter_context(events.file(simulated))} if simulated else {}
        )


def power(batch: Batch) -> Iterator[Row]:
    """The taggers' Gini, and the expected limits in selected events."""
    events, settings, ((_, rng),) = _events(batch), batch.settings, batch
    region, name = region_of(settings["chain"], *settings["masses"]), settings["signal"]
    ends, every = _MARGIN * region.ends, np.arange(events.sizes[name])
    scores, is_edge = {"rsd": list[Any](), "signal": list[Any]()}, []
    for part in np.array_split(every, _PARTS):
        with _inputs(events, batch, 1, rng, {name: part}) as given:
            shared: dict[str, Any] = {"box": (0 * ends, ends), "scale": True}
            tables = {"signal": tag(**given, **shared, tagger="signal")}
            tables["rsd"] = tag(given["source"], chain=given["chain"], **shared, tagger="rsd")
        rows = tables["rsd"].dropna(subset="volume")
        cells = tessellate(rows[list(region.axes)].to_numpy() / ends, (0 * ends, ends / ends))
        is_edge.append(cells.crossed_by(lambda at: region.side(at * ends) > 0))
        for tagger, table in tables.items():
            scores[tagger].append(table["score"][rows.index].to_numpy())
    row: Row = {"rows": len(np.concatenate(is_edge)) // _PARTS}
    for tagger, own in scores.items():
        curve, error = pooled_curve(own, is_edge)
        row |= {f"gini_{tagger}": curve.gini, f"error_{tagger}": error}
    axes = region.signature.axes
    with _inputs(events, batch, 1, rng, {}) as given, events.file({name: every}) as signal:
        singles = {
            one: limit(**given, signal=signal, columns=[f"m2{one[1:]}"], toys=0).expected[2]
            for one in in_gev(np.zeros((0, len(axes))), axes)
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

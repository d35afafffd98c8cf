"""The significance of each sample of a batch, beside two usual searches."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.significance import significance
from voroedge.commands.tag import tag
from voroedge.core.seeds import stream
from voroedge.inputs.points.load import load_points
from voroedge.model.flavor_ratio import FlavorRatio
from voroedge.model.pairs import Pairs
from voroedge.tagging.taggers import SIGNAL
from voroedge.validation.samples.idealised import FALLS, draw, falling
from voroedge.validation.samples.regions import RegionEvents, as_records, is_triggered
from voroedge.validation.samples.selected import SelectedEvents, drawn, overlap
from voroedge.validation.samples.ttbar import TtbarRows
from voroedge.validation.significance.baselines import RIVALS, rival_scores
from voroedge.validation.trials import Batch, Row
from voroedge.voronoi.box import Box

_CONTROL_ROWS, _CONTROL_OVER_UNIFORM = 20_000, 5
_NEGATIVE_SHARE, _WEIGHT_SCATTER, _BIAS = 0.15, 0.5, 0.5


def of_points(batch: Batch) -> Iterator[Row]:
    sample = batch.settings["sample"]
    box, ttbar = Box.cube(0, sample["box_size"], 3).corners, TtbarRows.of(batch.files, sample)
    # The share of their rows that two of the case's samples have in common, on average.
    shared = sample["background_events"] / len(ttbar) if ttbar and sample["rho"] == 1 else 0.0
    for number, rng in batch:
        data, background = _points(batch, number, ttbar, rng)
        row = _tested(batch, number, data, batch.seed + number, box=box, background=background)
        if batch.settings.get("has_rivals"):
            row |= rival_scores(data[:, 1], background[:, 1], None, stream(batch.seed, number))
        yield row | {"overlap": shared}


def of_events(batch: Batch) -> Iterator[Row]:
    """`counts` has the role, the name and the number of events of each sample."""
    events, counts = SelectedEvents.of(batch.files), batch.settings["counts"]
    for number, rng in batch:
        parts = drawn(events.sizes, {name: count for _, name, count in counts}, rng)
        with events.file(parts) as path:
            row = _tested(batch, number, path, int(rng.integers(2**31)))
            row["has_tags"] = float(tag(path, tagger=SIGNAL)["tagged"].any())
            if batch.settings.get("has_rivals"):
                pairs = Pairs.of(load_points(path).dileptons)
                is_mixed, ratio = pairs.is_mixed_flavor, FlavorRatio.of(pairs).overall(pairs)[0]
                row |= rival_scores(pairs.mass[~is_mixed], pairs.mass[is_mixed], ratio, rng)
        row |= {"signal_events": 0, "z_jets_events": 0, "overlap": overlap(events.sizes, parts)}
        yield row | {f"{role}_events": len(parts[name]) for role, name, _ in counts}


def of_a_region(batch: Batch) -> Iterator[Row]:
    return region_rows(batch, RegionEvents.of(batch.files, batch.settings))


def region_rows(batch: Batch, region: RegionEvents) -> Iterator[Row]:
    """Without signal. A sample has `events` on average, of both kinds of flavour."""
    triggers, options = batch.settings["triggers"], {}
    region, simulated = region.without_simulation(batch.settings.get("simulated", []))
    luminosity = region.luminosity_for(batch.settings["events"], triggers)
    if len(simulated := simulated.take(is_triggered(simulated, triggers))):
        options["simulated"] = as_records(replace(simulated, weight=luminosity * simulated.weight))
    for number, rng in batch:
        events = region.drawn(luminosity, rng)
        records = as_records(events.take(is_triggered(events, triggers)))
        row = _tested(batch, number, records, int(rng.integers(2**31)), **options)
        yield row | region.sharing(luminosity)


def _tested(batch: Batch, number: int, data: Any, seed: int, **options: Any) -> Row:
    found = significance(data, experiments=batch.settings["nulls"], seed=seed, threads=1, **options)
    row: Row = {"experiment": number, **dict.fromkeys(RIVALS, np.nan)}
    row |= {name: np.array(getattr(found, name), float)[()] for name in ("p_value", "z", "z_error")}
    return row | {
        name: getattr(found, name) for name in ("is_bound", "points", "experiments", "message")
    }


def _points(
    batch: Batch, number: int, ttbar: TtbarRows | None, rng: np.random.Generator
) -> tuple[Any, Any]:
    """The data, and the background's name or its sample."""
    sample, against = batch.settings["sample"], batch.settings["against"]
    count = sample["background_events"]
    if against == "twin":
        plain = pd.DataFrame(falling(count, FALLS, rng) * sample["box_size"], columns=[*"xyz"])
        twins = plain, _weighted_twin(3 * count, sample["box_size"], rng)
        return twins if number % 2 else twins[::-1]
    if ttbar and sample["rho"] == 1:
        data, control = ttbar.at_random([count, _CONTROL_ROWS * (against == "sample")], rng)
        return data, control if against == "sample" else against
    data = draw(sample, batch.seed, number, ttbar).points
    if against != "sample":
        return data, against
    # Through the same detector. ttbar's rows come after those of the case's last experiment.
    rest = {
        **sample,
        "rho": 1,
        "background_events": count * (1 if ttbar else _CONTROL_OVER_UNIFORM),
    }
    return data, draw(rest, batch.seed, batch.settings["first_control"] + number, ttbar).points


def _weighted_twin(count: int, size: float, rng: np.random.Generator) -> pd.DataFrame:
    """The falling density again, drawn flatter, with weights that scatter and some negative."""
    shares = falling(count, _BIAS * FALLS, rng)
    weight = np.exp(-(1 - _BIAS) * shares @ FALLS) * rng.lognormal(0, _WEIGHT_SCATTER, count)
    weight[rng.random(count) < _NEGATIVE_SHARE] *= -1
    return pd.DataFrame(shares * size, columns=[*"xyz"]).assign(weight=weight)

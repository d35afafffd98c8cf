"""What a tight region costs a signal, wherever its edge lies, if the user states nothing."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from voroedge.commands.significance import significance
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.assumptions import Assumptions
from voroedge.model.by_flavor import by_flavor
from voroedge.model.drell_yan import Z_WINDOW
from voroedge.model.events import EventPoints
from voroedge.model.flavor_ratio import SYSTEMATIC_ERROR
from voroedge.model.pairs import Pairs
from voroedge.validation.samples.selected import SelectedEvents, drawn
from voroedge.validation.trials import Batch, Row


def trials(batch: Batch) -> Iterator[Row]:
    """The region is cut once by the flag, and once beforehand, which leaves no event outside it."""
    events, settings = SelectedEvents.of(batch.files), batch.settings
    spectrum, ttbar, met = settings["spectrum"], settings["ttbar"], settings["met"]
    passes = {
        k: np.asarray(one["MissingET"]["MET"][:, 0] >= met) for k, one in events.events.items()
    }
    with events.file({ttbar: np.arange(events.sizes[ttbar])}) as path:
        is_mixed = load_points(path).dileptons.is_mixed_flavor
    ratio = (~is_mixed).sum() / is_mixed.sum()
    with events.file({spectrum: np.flatnonzero(passes[spectrum])}) as path:
        signal = Pairs.of(load_points(path).dileptons)
    signal = signal.take(~signal.is_mixed_flavor & (np.abs(signal.mass - Z_MASS) > Z_WINDOW))
    means = settings["counts"] | {spectrum: settings["signal_events"] / passes[spectrum].mean()}
    for number, rng in batch:
        parts = drawn(events.sizes, {name: rng.poisson(one) for name, one in means.items()}, rng)
        inside = {name: one[passes[name][one]] for name, one in parts.items()}
        for cut, own, options in ("flag", parts, {"met": met}), ("file", inside, {}):
            shared: dict[str, Any] = {"seed": number, "threads": 1, **options}
            with events.file(own) as path:
                found = significance(path, **shared)
                stated = significance(
                    path, flavor_ratio=(ratio, SYSTEMATIC_ERROR * ratio), **shared
                )
                data = load_points(path, InputOptions(**options), keeps_failed=True)
            masks = by_flavor(EventPoints.of(data), Assumptions()).masks
            row = {"cut": cut, "z": found.z, "z_stated": stated.z}
            yield row | {"masked": masks and masks.hides(signal).mean()}


def edge_table(rows: pd.DataFrame) -> pd.DataFrame:
    """A sample with no verdict counts as one with z = 0."""
    found = rows[["z", "z_stated"]].astype(float)
    rows = rows.assign(without_z=found["z"].isna(), **found.fillna(0))
    table = rows.groupby(["spectrum", "cut"], sort=False).agg(
        samples=("z", "size"),
        without_z=("without_z", "sum"),
        median_z=("z", "median"),
        median_z_stated=("z_stated", "median"),
        masked_off_z=("masked", "mean"),
    )
    return table.reset_index()

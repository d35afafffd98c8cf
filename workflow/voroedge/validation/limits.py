"""Whether the limits cover and scatter as they say, and whether `reach` foresees real samples.

No event of a signal is both in the data and in the simulation that `limit` gets.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from voroedge.commands.fit import fit
from voroedge.commands.limit import limit
from voroedge.commands.reach import reach
from voroedge.inputs.selection.mixing import PB_IN_INVERSE_FB
from voroedge.stats.cls import SIGMAS
from voroedge.validation.samples.selected import SelectedEvents, drawn, overlap
from voroedge.validation.trials import Batch, Row

_TIE = 1.02  # The toys cannot tell limits apart that are nearer than this.
_ERRORS = "m1", "m1_minus_m2", "m2_minus_m4", "m_ll_max"


def coverage(batch: Batch) -> Iterator[Row]:
    """The limit and its bands, in samples with the injected signal or with none."""
    events, region = SelectedEvents.of(batch.files), batch.settings
    spectrum, ttbar = region["spectrum"], region["ttbar"]
    half, mean = events.sizes[spectrum] // 2, region["injected"] * region["has_signal"]
    sizes = events.sizes | {spectrum: half}
    options = region.get("cuts", {}) | ({"toys": region["toys"]} if "toys" in region else {})
    with events.file({spectrum: np.arange(half)}) as signal:
        for number, rng in batch:
            counts = {ttbar: rng.poisson(region["background_events"]), spectrum: rng.poisson(mean)}
            parts = drawn(sizes, counts, rng)
            with events.file(parts | {spectrum: half + parts[spectrum]}) as data:
                found = limit(data, signal, background="flavor", seed=number, **options)
            row = dict(zip(map(str, SIGMAS), found.expected, strict=True))
            yield row | {"observed": found.observed, "overlap": overlap(sizes, parts)}


def coverage_table(trials: pd.DataFrame) -> pd.DataFrame:
    """Without signal, the shares below each band should be those of a normal distribution.

    Few events give limits that are equal to a band, so each share has a least and a most.
    """
    flags = {
        f"{words}_{ndtr(one):.0%}_band": trials["observed"] < factor * trials[str(one)]
        for one in SIGMAS
        for words, factor in (("below", 1 / _TIE), ("up_to", _TIE))
    }
    trials = trials.assign(**flags, excluded=trials["observed"] < trials["injected"])
    table = trials.groupby(["region", "injected"], sort=False).agg(
        samples=("observed", "size"),
        overlap=("overlap", "mean"),
        excluded=("excluded", "sum"),
        **{name: (name, "mean") for name in flags},
    )
    return table.reset_index()


def gains(batch: Batch) -> Iterator[Row]:
    """The expected limit over all of a region's ttbar, by three masses and by the dilepton mass."""
    events, ttbar = SelectedEvents.of(batch.files), batch.settings["ttbar"]
    every = {name: {name: np.arange(size)} for name, size in events.sizes.items()}
    with events.file(every.pop(ttbar)) as data:
        for spectrum, parts in every.items():
            row = {"spectrum": spectrum, "region": batch.settings["region"]}
            row["ttbar_events"] = events.sizes[ttbar]
            with events.file(parts) as signal:
                for label, columns in ("three_masses", None), ("dilepton_mass", ["m2_ll"]):
                    found = limit(data, signal, columns=columns, toys=0, **batch.settings["cuts"])
                    row[label] = found.expected[2]
            yield row


def projections(batch: Batch) -> Iterator[pd.DataFrame]:
    """`reach` on all the events, beside the separate samples that they can be cut into."""
    events, settings = SelectedEvents.of(batch.files), batch.settings
    size, spectrum, ttbar = settings["size"], settings["spectrum"], settings["ttbar"]
    counts = {spectrum: size["signal_events"], ttbar: size["background_events"]}
    every, trials = {name: np.arange(events.sizes[name]) for name in counts}, []
    with (
        events.file({spectrum: every[spectrum]}) as signal,
        events.file({ttbar: every[ttbar]}) as rest,
    ):
        pairs = zip((signal, rest), counts.values(), strict=True)
        rates = {str(path): count / PB_IN_INVERSE_FB for path, count in pairs}
        foreseen = reach(signal, rest, 1, cross_section=rates)
    most = min(events.sizes[name] // count for name, count in counts.items())
    for number in range(min(settings["samples"], most)):
        parts = {name: number * count + np.arange(count) for name, count in counts.items()}
        others = {spectrum: np.setdiff1d(every[spectrum], parts[spectrum])}
        with events.file(parts) as data, events.file(others) as simulation:
            trials.append({"z": limit(data, simulation, toys=0).z} | _errors_of(fit(data)))
    projected = {"z": foreseen.z[0]} | (foreseen.mass_errors[0] or {})
    medians = pd.DataFrame(trials, columns=["z", *_ERRORS]).median().replace(np.inf, np.nan)
    table = pd.DataFrame({"projected": pd.Series(projected, dtype=float), "median": medians})
    table = table.loc[medians.index].rename_axis("quantity").reset_index()
    yield table.assign(samples=len(trials), **size)


def _errors_of(found: Any) -> dict[str, float]:
    """Half the widths at 68%; infinite for what it has not measured."""
    own = {name: (found.intervals or {}).get(name) or {} for name in _ERRORS}
    return {
        name: ((one.get("high_68") or np.inf) - (one.get("low_68") or 0)) / 2
        for name, one in own.items()
    }

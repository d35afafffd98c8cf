from functools import partial

import pandas as pd

from voroedge.core.errors import InputError
from voroedge.core.storage import read_joined, write_csv, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.plots.saving import save_figure
from voroedge.validation.collider import fit_trials
from voroedge.validation.collider.fit_tables import (
    coverage_table,
    false_signal_table,
    series_tables,
)
from voroedge.validation.collider.pools import Pools
from voroedge.validation.collider.tables import labelled
from voroedge.validation.figures.fits import fits


def try_fits(job: Job) -> None:
    pools, settings, kind = Pools.of(job.input.pools), job.params.settings, job.params.kind
    extra = [job.params.seed] if kind == "null" else []
    spectrum, picture = job.wildcards.get("spectrum"), job.output.get("png")
    trials = getattr(fit_trials, f"{kind}_trials")(settings, pools.sizes, *extra)
    rows = []
    for trial in (one for one in trials if spectrum in (None, one.sample)):
        is_shown = (trial.case, trial.number) == ("large with ttbar", 0)
        masses = settings["masses"].get(spectrum)
        rows.append(fit_trials.fit_rows(trial, pools, masses, picture if is_shown else None))
    if not rows and kind != "series":
        raise InputError(f"collider.fits: the selected events are too few: {pools.sizes}")
    table = pd.concat(rows, ignore_index=True) if rows else pd.DataFrame()
    labels = {key: value for key, value in job.wildcards.items() if key == "detector"}
    write_table(labelled(table, **labels), job.output.rows)


def sum_up_fits(job: Job) -> None:
    trials = read_joined(job.input.trials)
    write_csv(trials, job.output.fits)
    write_csv(coverage_table(trials), job.output.coverage)
    write_csv(false_signal_table(trials), job.output.false_signals)
    save_figure(partial(fits, trials), job.output.pdf, job.output.png)


def sum_up_series(job: Job) -> None:
    trials = read_joined(job.input)
    write_csv(trials, job.output.fits)
    for name, table in series_tables(trials).items():
        write_csv(table, job.output[name])


run_rule(globals())

import pandas as pd

from voroedge.core.errors import InputError
from voroedge.core.storage import write_table
from voroedge.study.collider import fit_trials
from voroedge.study.collider.pools import Pools
from voroedge.study.collider.tables import labelled
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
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


run(main, globals()["snakemake"])

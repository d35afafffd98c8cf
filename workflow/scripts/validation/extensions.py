from functools import partial

import pandas as pd

from voroedge.commands.fit import fit
from voroedge.core.seeds import stream
from voroedge.core.storage import read_joined, write_csv, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.plots.saving import save_figure
from voroedge.validation.extensions import summaries
from voroedge.validation.extensions.batches import Batch
from voroedge.validation.extensions.far_tail import far_tail
from voroedge.validation.extensions.fits import fitted_masses
from voroedge.validation.extensions.ginis import compare_taggers
from voroedge.validation.extensions.significances import significances
from voroedge.validation.extensions.ttbar import generated_rows, read_rows
from voroedge.validation.figures import extensions


def draw_ttbar(job: Job) -> None:
    rng = stream(job.params.seed, "extensions", "ttbar", job.wildcards.part)
    request = job.params.request
    rows = read_rows(job.input, rng) if job.input else generated_rows(**request, rng=rng)
    write_table(rows, job.output.rows)


def try_taggers(job: Job) -> None:
    for case, path in zip(job.params.cases, job.output, strict=True):
        batch = Batch(case, job.params.seed, range(case["experiments"]), job.input)
        ginis = compare_taggers(batch, with_others=case["labels"]["group"] != "detector")
        write_table(batch.labelled(ginis), path)


def try_significance(job: Job) -> None:
    write_table(significances(Batch.of(job)), job.output.rows)


def count_far_tail(job: Job) -> None:
    options = job.params.settings | {"seed": job.params.seed}
    write_csv(pd.concat(far_tail(one, **options) for one in ("sample", "smooth")), job.output.table)


def try_masses(job: Job) -> None:
    write_table(fitted_masses(Batch.of(job)), job.output.rows)


def sum_up_extensions(job: Job) -> None:
    tables = {
        "taggers": summaries.tagger_table(read_joined(job.input.taggers)),
        "significance": summaries.significance_table(read_joined(job.input.significance)),
        "masses": summaries.mass_table(read_joined(job.input.masses)),
    }
    tables["detector"] = summaries.detector_table(tables, job.params.detectors)
    for name, table in tables.items():
        write_csv(table, job.output[name])


def draw_extension(job: Job) -> None:
    tables = {
        name: pd.read_csv(paths) if name == "table" else read_joined(paths)
        for name, paths in job.input.items()
    }
    save_figure(partial(getattr(extensions, job.wildcards.topic), **tables), *job.output)


def draw_fit(job: Job) -> None:
    (trial,) = Batch(job.params.case, job.params.seed, range(1))
    fit(trial.points, box=trial.box.corners, seed=job.params.seed, plot=list(job.output))


run_rule(globals())

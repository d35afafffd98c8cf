from voroedge.core.seeds import stream
from voroedge.core.storage import write_csv, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.sources.rows import read_source
from voroedge.validation.detector.backgrounds import background_table
from voroedge.validation.samples.selected import write_selected
from voroedge.validation.samples.ttbar import COLUMNS, generated_rows


def draw_ttbar(job: Job) -> None:
    rng = stream(job.params.seed, "extensions", "ttbar", job.wildcards.part)
    rows = (
        read_source(job.input, rng) if job.input else generated_rows(**job.params.request, rng=rng)
    )
    write_table(rows[COLUMNS], job.output.rows)


def select_events(job: Job) -> None:
    write_selected(job.input, job.output.events, **job.params.cuts)


def sum_up_backgrounds(job: Job) -> None:
    table = background_table(job.input, job.params.processes, job.params.region)
    write_csv(table, job.output.table)


run_rule(globals())

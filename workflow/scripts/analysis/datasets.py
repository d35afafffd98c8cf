from voroedge.analysis.datasets import store_part, stored_parts
from voroedge.commands.tag import tag
from voroedge.jobs.run import Job, run_rule


def read_dataset_file(job: Job) -> None:
    store_part(job.input.file, job.output.part, job.params.settings)


def tag_dataset(job: Job) -> None:
    tables = stored_parts(job.input.parts, job.params.reading)
    tag(
        tables,
        job.output.table,
        plot=job.output.picture,
        threads=job.threads,
        **job.params.settings,
    )


run_rule(globals())

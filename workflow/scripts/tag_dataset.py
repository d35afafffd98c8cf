from voroedge.commands.tag import tag
from voroedge.study.jobs.datasets import stored_parts
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    tables = stored_parts(job.input.parts, job.params.luminosity)
    tag(
        tables,
        job.output.table,
        plot=job.output.picture,
        threads=job.threads,
        **job.params.settings,
    )


run(main, globals()["snakemake"])

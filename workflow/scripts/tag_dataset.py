from voroedge.commands.tag import tag
from voroedge.study.jobs.datasets import stored_part
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    tables = [stored_part(path) for path in job.input.parts]
    tag(
        tables,
        job.output.table,
        plot=job.output.picture,
        threads=job.threads,
        **job.params.settings,
    )


run(main, globals()["snakemake"])

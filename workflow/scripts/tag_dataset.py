from voroedge.commands.tag import tag_tables
from voroedge.study.jobs.datasets import stored_part
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    tables = [stored_part(path) for path in job.input.parts]
    outputs = job.output.table, job.output.picture
    tag_tables(tables, *outputs, threads=job.threads, **job.params.settings)


run(main, globals()["snakemake"])

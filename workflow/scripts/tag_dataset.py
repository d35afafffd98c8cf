from voroedge.commands.tag import tag_tables
from voroedge.study.jobs import Job, run
from voroedge.tagging.datasets import stored_part


def main(job: Job) -> None:
    tables = [stored_part(path) for path in job.input.parts]
    outputs = job.output.table, job.output.picture
    tag_tables(tables, *outputs, threads=job.threads, **job.params.settings)


run(main, globals()["snakemake"])

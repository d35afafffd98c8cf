from voroedge.study.jobs import Job, run
from voroedge.tagging.datasets import store_part


def main(job: Job) -> None:
    store_part(job.input.file, job.output.table, **job.params.settings)


run(main, globals()["snakemake"])

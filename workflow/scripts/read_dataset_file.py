from voroedge.study.jobs.datasets import store_part
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    store_part(job.input.file, job.output.table, job.params.settings)


run(main, globals()["snakemake"])

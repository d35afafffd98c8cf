from voroedge.core.storage import write_table
from voroedge.study.extensions.batches import Batch
from voroedge.study.extensions.significances import significances
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    write_table(significances(Batch.of(job)), job.output.rows)


run(main, globals()["snakemake"])

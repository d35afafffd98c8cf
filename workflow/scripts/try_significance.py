from voroedge.core.storage import write_table
from voroedge.extensions.batches import Batch
from voroedge.extensions.testing import significances
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    write_table(significances(Batch.of(job)), job.output.rows)


run(main, globals()["snakemake"])

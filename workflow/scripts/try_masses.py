from voroedge.core.storage import write_table
from voroedge.extensions.batches import Batch
from voroedge.extensions.fits import fitted_masses
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    write_table(fitted_masses(Batch.of(job)), job.output.rows)


run(main, globals()["snakemake"])

import math

from voroedge.core.seeds import stream
from voroedge.core.storage import write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scenarios.cascades import Samosa


def main(job: Job) -> None:
    rng = stream(job.params.seed, "samosa", "slices")
    write_table(Samosa(job.params.settings, math.inf).sample_slices(rng), job.output.sample)


run(main, globals()["snakemake"])

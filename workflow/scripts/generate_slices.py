import math

from voroedge.core.seeds import stream
from voroedge.core.storage import write_table
from voroedge.scenarios.cascades import Samosa
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    rng = stream(job.params.seed, "samosa", "slices")
    write_table(Samosa(job.params.settings, math.inf).sample_slices(rng), job.output.sample)


run(main, globals()["snakemake"])

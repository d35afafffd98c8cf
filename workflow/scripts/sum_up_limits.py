from voroedge.core.storage import read_joined, write_csv
from voroedge.study.collider.limit_trials import coverage_table
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    write_csv(coverage_table(read_joined(job.input.coverage)), job.output.coverage)
    for name in "gains", "projections":
        write_csv(read_joined(job.input[name]), job.output[name])


run(main, globals()["snakemake"])

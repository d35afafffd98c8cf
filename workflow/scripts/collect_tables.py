from voroedge.core.storage import read_joined, write_csv
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    write_csv(read_joined(job.input.scores), job.output.gini)
    write_csv(read_joined(job.input.curves).drop(columns=["gini", "error"]), job.output.roc)


run(main, globals()["snakemake"])

from voroedge.study.analyses.skimming import skim
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    skim(job.params.file, job.params.reading, job.output.skim)


run(main, globals()["snakemake"])

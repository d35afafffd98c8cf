from voroedge.study.jobs.run import Job, run
from voroedge.study.sources.pythia import generate


def main(job: Job) -> None:
    generate(job.output.events, **job.params.request)


run(main, globals()["snakemake"])

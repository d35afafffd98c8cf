from voroedge.events.pythia import generate
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    generate(job.output.events, **job.params.request)


run(main, globals()["snakemake"])

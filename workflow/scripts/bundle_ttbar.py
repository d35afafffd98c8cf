from voroedge.study.jobs.run import Job, run
from voroedge.study.sources.bundled import pack
from voroedge.study.sources.pythia import recorded_settings


def main(job: Job) -> None:
    pack(job.input.events, recorded_settings(job.input.events), job.output.root)


run(main, globals()["snakemake"])

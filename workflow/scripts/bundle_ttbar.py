from voroedge.events.bundled import pack
from voroedge.events.pythia import recorded_settings
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    pack(job.input.events, recorded_settings(job.input.events), job.output.root)


run(main, globals()["snakemake"])

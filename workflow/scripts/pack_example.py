from voroedge.simulation.example import pack_example
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    pack_example(job.input.files, job.input.records, job.output.root)


run(main, globals()["snakemake"])

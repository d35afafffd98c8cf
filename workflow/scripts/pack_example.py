from voroedge.study.jobs.run import Job, run
from voroedge.study.simulation.example import pack_example


def main(job: Job) -> None:
    pack_example(job.input.files, job.input.provenances, job.output.root)


run(main, globals()["snakemake"])

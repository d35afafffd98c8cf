from voroedge.core.storage import write_csv
from voroedge.study.collider.backgrounds import background_table
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    write_csv(background_table(job.input, job.params.region), job.output.table)


run(main, globals()["snakemake"])

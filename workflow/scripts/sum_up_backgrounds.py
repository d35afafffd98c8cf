from voroedge.core.storage import write_csv
from voroedge.study.collider.backgrounds import background_table
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    table = background_table(job.input, job.params.processes, job.params.region)
    write_csv(table, job.output.table)


run(main, globals()["snakemake"])

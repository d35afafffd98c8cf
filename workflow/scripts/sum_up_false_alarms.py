from voroedge.core.storage import read_joined, write_csv
from voroedge.study.collider.region_searches import false_alarm_table
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    write_csv(false_alarm_table(read_joined(job.input)), job.output.table)


run(main, globals()["snakemake"])

from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scoring.ranking import average_rankings


def main(job: Job) -> None:
    rankings = [read_table(path) for path in job.input.rankings]
    write_table(average_rankings(rankings), job.output.ranking)


run(main, globals()["snakemake"])

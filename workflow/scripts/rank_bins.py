from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scoring.ranking import rank_bins


def main(job: Job) -> None:
    write_table(rank_bins(read_table(job.input.counts)), job.output.ranking)


run(main, globals()["snakemake"])

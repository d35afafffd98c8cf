from voroedge.analysis.ranking import rank_bins
from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    write_table(rank_bins(read_table(job.input.counts)), job.output.ranking)


run(main, globals()["snakemake"])

from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.sources.shares import share_signal


def main(job: Job) -> None:
    taken = read_table(job.input.ttbar).attrs["signal_rows_taken"]
    pool = read_table(job.input.pool)
    share = share_signal(pool, taken, job.params.settings, float(job.wildcards.rho))
    write_table(share, job.output.pool)


run(main, globals()["snakemake"])

from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scoring.counts import count_variables, summarize_experiments


def main(job: Job) -> None:
    write_table(count_variables(map(read_table, job.input.cells)), job.output.counts)
    write_table(summarize_experiments(map(read_table, job.input.cells)), job.output.experiments)


run(main, globals()["snakemake"])

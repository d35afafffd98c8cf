from voroedge.core.storage import write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.sources.pools import read_pool


def main(job: Job) -> None:
    rows = read_pool(job.input.files)
    rows.attrs |= {**job.wildcards, "files": f"simulation.samples.{job.wildcards.sample}"}
    write_table(rows, job.output.rows)


run(main, globals()["snakemake"])

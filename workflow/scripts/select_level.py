from voroedge.core.storage import write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.sources.pools import read_pool


def main(job: Job) -> None:
    rows = read_pool(job.input.files)
    sample, level = job.wildcards.sample, job.wildcards.level
    rows.attrs |= {"sample": sample, "level": level, "files": f"simulation.samples.{sample}"}
    write_table(rows, job.output.rows)


run(main, globals()["snakemake"])

from voroedge.core.storage import write_table
from voroedge.events.pools import read_pool
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    rows = read_pool(job.input.files)
    sample, level = job.wildcards.sample, job.wildcards.level
    rows.attrs |= {"sample": sample, "level": level, "files": f"simulation.samples.{sample}"}
    write_table(rows, job.output.rows)


run(main, globals()["snakemake"])

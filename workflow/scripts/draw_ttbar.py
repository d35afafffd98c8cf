from pathlib import Path

from voroedge.core.seeds import stream
from voroedge.core.storage import write_table
from voroedge.study.extensions.ttbar import generated_rows, read_rows
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    rng = stream(job.params.seed, "extensions", "ttbar", job.wildcards.part)
    if job.input:
        rows = read_rows(job.input, rng)
    else:
        rows = generated_rows(**job.params.request, beside=Path(job.output.rows).parent, rng=rng)
    write_table(rows, job.output.rows)


run(main, globals()["snakemake"])

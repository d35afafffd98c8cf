from voroedge.core.seeds import stream
from voroedge.core.storage import write_table
from voroedge.study.extensions.ttbar import generated_rows, read_rows
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    rng = stream(job.params.seed, "extensions", "ttbar", job.wildcards.part)
    request = job.params.request
    rows = read_rows(job.input, rng) if job.input else generated_rows(**request, rng=rng)
    write_table(rows, job.output.rows)


run(main, globals()["snakemake"])

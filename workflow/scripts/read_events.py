from voroedge.core.seeds import stream
from voroedge.core.storage import write_table
from voroedge.kinematics.cascade import Cascade
from voroedge.study.jobs.run import Job, run
from voroedge.study.sources.pools import check_masses, read_pool


def main(job: Job) -> None:
    shuffle = stream(job.params.seed, "shuffle", job.wildcards.pool) if job.params.shuffle else None
    pool = read_pool(job.input.files, shuffle)
    if job.params.masses:
        check_masses(pool, Cascade(*job.params.masses))
    write_table(pool, job.output.pool)


run(main, globals()["snakemake"])

from voroedge.study.collider.pools import write_pool
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    write_pool(job.input.files, job.output.pool, **job.params.get("cuts", {}))


run(main, globals()["snakemake"])

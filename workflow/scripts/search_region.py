from voroedge.core.storage import write_table
from voroedge.study.collider.region_pools import RegionPool
from voroedge.study.collider.region_searches import region_trials
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    region, count = job.params.region, int(job.wildcards.events)
    settings, pool = job.params.settings | region, RegionPool.of(list(job.input), region)
    rows = region_trials(settings, pool, job.wildcards.region, count, job.params.seed)
    write_table(rows, job.output.rows)


run(main, globals()["snakemake"])

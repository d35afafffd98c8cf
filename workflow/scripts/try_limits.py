from voroedge.core.storage import write_table
from voroedge.study.collider.limit_trials import gain_rows, projection_rows, region_trials
from voroedge.study.collider.pools import Pools
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    pools, settings, wildcards = Pools.of(job.input.pools), job.params.settings, job.wildcards
    if place := wildcards.get("place"):
        rows = projection_rows(settings, pools, int(place))
    elif truth := wildcards.get("truth"):
        rows = region_trials(settings, pools, wildcards.region, truth == "signal", job.params.seed)
    else:
        rows = gain_rows(settings, pools, wildcards.region)
    write_table(rows, job.output.rows)


run(main, globals()["snakemake"])

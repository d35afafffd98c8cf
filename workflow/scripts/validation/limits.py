from voroedge.core.storage import read_joined, write_csv, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.validation.collider.limit_trials import (
    coverage_table,
    gain_rows,
    projection_rows,
    region_trials,
)
from voroedge.validation.collider.pools import Pools


def try_limits(job: Job) -> None:
    pools, settings, wildcards = Pools.of(job.input.pools), job.params.settings, job.wildcards
    if place := wildcards.get("place"):
        rows = projection_rows(settings, pools, int(place))
    elif truth := wildcards.get("truth"):
        rows = region_trials(settings, pools, wildcards.region, truth == "signal", job.params.seed)
    else:
        rows = gain_rows(settings, pools, wildcards.region)
    write_table(rows, job.output.rows)


def sum_up_limits(job: Job) -> None:
    write_csv(coverage_table(read_joined(job.input.coverage)), job.output.coverage)
    for name in "gains", "projections":
        write_csv(read_joined(job.input[name]), job.output[name])


run_rule(globals())

from functools import partial

from voroedge.core.storage import read_joined, write_csv, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.plots.saving import save_figure
from voroedge.validation.collider.pools import Pools
from voroedge.validation.collider.region_pools import RegionPool
from voroedge.validation.collider.region_searches import false_alarm_table, region_trials
from voroedge.validation.collider.searches import search_table, with_signal, without_signal
from voroedge.validation.figures.searches import collider


def try_searches(job: Job) -> None:
    pools, settings, seed = Pools.of(job.input.pools), job.params.settings, job.params.seed
    if spectrum := job.wildcards.get("spectrum"):
        rows = with_signal(settings, pools, spectrum, seed)
    else:
        rows = without_signal(settings, pools, int(job.wildcards.z_jets), seed)
    write_table(rows, job.output.rows)


def sum_up_searches(job: Job) -> None:
    trials = read_joined(job.input.trials)
    write_csv(search_table(trials), job.output.table)
    save_figure(partial(collider, trials), job.output.pdf, job.output.png)


def search_region(job: Job) -> None:
    region, count = job.params.region, int(job.wildcards.events)
    settings, pool = job.params.settings | region, RegionPool.of(list(job.input), region)
    rows = region_trials(settings, pool, job.wildcards.region, count, job.params.seed)
    write_table(rows, job.output.rows)


def sum_up_false_alarms(job: Job) -> None:
    write_csv(false_alarm_table(read_joined(job.input)), job.output.table)


run_rule(globals())

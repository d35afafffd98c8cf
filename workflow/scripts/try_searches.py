from voroedge.core.storage import write_table
from voroedge.study.collider.pools import Pools
from voroedge.study.collider.searches import with_signal, without_signal
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    pools, settings, seed = Pools.of(job.input.pools), job.params.settings, job.params.seed
    if spectrum := job.wildcards.get("spectrum"):
        rows = with_signal(settings, pools, spectrum, seed)
    else:
        rows = without_signal(settings, pools, int(job.wildcards.z_jets), seed)
    write_table(rows, job.output.rows)


run(main, globals()["snakemake"])

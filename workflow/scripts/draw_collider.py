from functools import partial

from voroedge.core.storage import read_joined
from voroedge.plots.saving import save_figure
from voroedge.study.figures import collider
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    tables = {name: read_joined(paths) for name, paths in job.input.items()}
    save_figure(partial(getattr(collider, job.wildcards.name), **tables), *job.output)


run(main, globals()["snakemake"])

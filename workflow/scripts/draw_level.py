from functools import partial

from voroedge.core.storage import read_named
from voroedge.plots.saving import save_figure
from voroedge.study.figures.collider import slices
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    draw = partial(slices, job.params.settings, **read_named(job.input), **job.wildcards)
    save_figure(draw, *job.output)


run(main, globals()["snakemake"])

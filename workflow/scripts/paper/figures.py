from functools import partial

from voroedge.core.storage import read_named
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.figures.catalogue import FIGURES
from voroedge.plots.saving import save_figure


def draw_figure(job: Job) -> None:
    tables = read_named(job.input).values()
    draw = partial(FIGURES[job.params.number], job.params.settings, *tables)
    save_figure(draw, job.output.png, job.output.pdf)


run_rule(globals())

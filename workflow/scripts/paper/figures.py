from voroedge.core.storage import read_named
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.figures.catalogue import draw


def draw_figure(job: Job) -> None:
    tables = read_named(job.input)
    draw(job.wildcards.figure, job.params.settings, tables, job.output.pdf, job.output.png)


run_rule(globals())

from functools import partial

from voroedge.core.storage import read_joined, write_csv
from voroedge.plots.saving import save_figure
from voroedge.study.collider.searches import search_table
from voroedge.study.figures.searches import collider
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    trials = read_joined(job.input.trials)
    write_csv(search_table(trials), job.output.table)
    save_figure(partial(collider, trials), job.output.pdf, job.output.png)


run(main, globals()["snakemake"])

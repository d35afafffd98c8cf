from functools import partial

from voroedge.core.storage import read_joined, write_csv
from voroedge.plots.saving import save_figure
from voroedge.study.collider.fit_tables import coverage_table, false_signal_table
from voroedge.study.figures.collider_fits import fits
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    trials = read_joined(job.input.trials)
    write_csv(trials, job.output.fits)
    write_csv(coverage_table(trials), job.output.coverage)
    write_csv(false_signal_table(trials), job.output.false_signals)
    save_figure(partial(fits, trials), job.output.pdf, job.output.png)


run(main, globals()["snakemake"])

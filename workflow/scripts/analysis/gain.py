from functools import partial

from voroedge.analysis.gain import gain_picture, gains
from voroedge.analysis.model import model_of, samples_of
from voroedge.analysis.settings import SHAPES
from voroedge.core.storage import write_csv
from voroedge.jobs.run import Job, run_rule
from voroedge.plots.saving import save_figure


def measure_gain(job: Job) -> None:
    settings = job.params.settings
    table = gains(model_of(settings, job.input), samples_of(settings, job.input)[SHAPES], settings)
    write_csv(table, job.output.csv)
    save_figure(partial(gain_picture, table, settings), job.output.png, job.output.pdf)


run_rule(globals())

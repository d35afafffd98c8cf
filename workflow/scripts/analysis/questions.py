from functools import partial
from pathlib import Path

from voroedge.analysis.figures import distributions
from voroedge.analysis.questions import Region, answer
from voroedge.analysis.skimming import samples_of
from voroedge.analysis.yields import yields_of
from voroedge.core.storage import write_json
from voroedge.jobs.run import Job, run_rule
from voroedge.plots.saving import save_figure


def count_yields(job: Job) -> None:
    settings = job.params.settings
    found = yields_of(list(samples_of(settings, job.input)), settings)
    draw = partial(distributions, found["histograms"], job.wildcards.region, settings["luminosity"])
    save_figure(draw, job.output.png, job.output.pdf)
    write_json(found, job.output.json)


def answer_question(job: Job) -> None:
    settings, plots = job.params.settings, [Path(job.output.png), Path(job.output.pdf)]
    region = Region(settings, list(samples_of(settings, job.input)), plots)
    write_json(answer(job.wildcards.question, region), job.output.json)


run_rule(globals())

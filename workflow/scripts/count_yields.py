from functools import partial

from voroedge.core.storage import write_json
from voroedge.plots.saving import save_figure
from voroedge.study.analyses.skimming import samples_of
from voroedge.study.analyses.yields import yields_of
from voroedge.study.figures.analyses import distributions
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    settings = job.params.settings
    found = yields_of(samples_of(settings, job.input), settings)
    draw = partial(distributions, found["histograms"], job.wildcards.region, settings["luminosity"])
    save_figure(draw, job.output.png, job.output.pdf)
    write_json(found, job.output.json)


run(main, globals()["snakemake"])

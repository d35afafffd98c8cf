import json
from functools import partial
from pathlib import Path

from voroedge.analysis.figures import distributions
from voroedge.analysis.model import model_of
from voroedge.analysis.questions import answer
from voroedge.analysis.yields import yields_of
from voroedge.core.storage import write_json, write_text
from voroedge.jobs.run import Job, run_rule
from voroedge.plots.saving import save_figure


def count_yields(job: Job) -> None:
    settings = job.params.settings
    found = yields_of(model_of(settings, job.input), settings)
    draw = partial(
        distributions, found, job.wildcards.region, settings["luminosity"], settings["order"]
    )
    save_figure(draw, job.output.png, job.output.pdf)
    write_json(found, job.output.json)


def answer_question(job: Job) -> None:
    settings, plots = job.params.settings, [Path(job.output.png), Path(job.output.pdf)]
    found = answer(job.wildcards.question, model_of(settings, job.input), settings, plots)
    if bins := job.output.get("bins"):
        write_text(json.dumps(found.pop("regions", {})) + "\n", bins)
    write_json(found, job.output.json)


run_rule(globals())

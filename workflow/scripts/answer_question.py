from pathlib import Path

from voroedge.core.storage import write_json
from voroedge.study.analyses.questions import Region, answer
from voroedge.study.analyses.skimming import samples_of
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    settings, plots = job.params.settings, [Path(job.output.png), Path(job.output.pdf)]
    region = Region(settings, samples_of(settings, job.input), plots)
    write_json(answer(job.wildcards.question, region), job.output.json)


run(main, globals()["snakemake"])

import json
from pathlib import Path

from voroedge.study.jobs.run import Job, run
from voroedge.tagging.multiscale.network import write_model


def main(job: Job) -> None:
    networks = {Path(path).stem[0]: json.loads(Path(path).read_text()) for path in job.input}
    write_model(networks, job.output.model)


run(main, globals()["snakemake"])

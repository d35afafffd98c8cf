import json

from voroedge.core.storage import atomic
from voroedge.study.jobs.run import Job, run
from voroedge.study.training.train import train


def main(job: Job) -> None:
    dimension, tagger = int(job.wildcards.dimension), job.params.tagger
    network = train(dimension, **job.params.settings, seed=job.params.seed, tagger=tagger)
    with atomic(job.output.network) as scratch:
        scratch.write_text(json.dumps(network.as_plain()))


run(main, globals()["snakemake"])

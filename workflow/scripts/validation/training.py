import json
from pathlib import Path

from voroedge.core.storage import atomic
from voroedge.jobs.run import Job, run_rule
from voroedge.tagging.multiscale.network import write_model
from voroedge.validation.training.train import train


def train_network(job: Job) -> None:
    dimension, tagger = int(job.wildcards.dimension), job.params.tagger
    network = train(dimension, **job.params.settings, seed=job.params.seed, tagger=tagger)
    with atomic(job.output.network) as scratch:
        scratch.write_text(json.dumps(network.as_plain()))


def bundle_tagger(job: Job) -> None:
    networks = {Path(path).stem[0]: json.loads(Path(path).read_text()) for path in job.input}
    write_model(networks, job.output.model)


run_rule(globals())

import math

from voroedge.core.seeds import stream
from voroedge.core.storage import read_table, write_table
from voroedge.jobs.batches import experiments_in
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.scenarios.cascades import Samosa
from voroedge.paper.scenarios.kinds import build


def generate_samples(job: Job) -> None:
    sources = {name: read_table(path) for name, path in job.input.items()}
    scenario = build(job.params.settings, float(job.wildcards.rho), sources)
    indices = experiments_in(job.wildcards)
    samples = scenario.draw_samples(job.wildcards.scenario, job.params.seed, indices)
    write_table(samples, job.output.samples)


def generate_slices(job: Job) -> None:
    rng = stream(job.params.seed, "samosa", "slices")
    write_table(Samosa(job.params.settings, math.inf).sample_slices(rng), job.output.sample)


run_rule(globals())

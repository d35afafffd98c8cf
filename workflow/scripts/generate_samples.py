from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.batches import experiments_in
from voroedge.study.jobs.run import Job, run
from voroedge.study.scenarios.kinds import build
from voroedge.study.scenarios.sampling import draw_samples


def main(job: Job) -> None:
    pools = {name: read_table(path) for name, path in job.input.items()}
    scenario = build(job.params.settings, float(job.wildcards.rho), pools)
    indices = experiments_in(job.wildcards)
    samples = draw_samples(scenario, job.wildcards.scenario, job.params.seed, indices)
    write_table(samples, job.output.samples)


run(main, globals()["snakemake"])

from voroedge.core.storage import read_table, shortened, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scenarios.cell_tables import cell_table
from voroedge.study.scenarios.kinds import build


def main(job: Job) -> None:
    scenario = build(job.params.settings, float(job.wildcards.rho))
    samples = read_table(job.input.samples)
    cells = cell_table(scenario, samples, engine=job.params.engine, threads=job.threads)
    write_table(shortened(cells), job.output.cells)


run(main, globals()["snakemake"])

from voroedge.experiments import polygon_table
from voroedge.jobs import Job, run
from voroedge.scenarios.kinds import build
from voroedge.storage import read_table, write_table


def main(job: Job) -> None:
    scenario = build(job.params.settings, float(job.wildcards.rho))
    write_table(polygon_table(scenario, read_table(job.input.sample)), job.output.polygons)


run(main, globals()["snakemake"])

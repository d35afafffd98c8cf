from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scenarios.cell_tables import polygon_table
from voroedge.study.scenarios.kinds import build


def main(job: Job) -> None:
    scenario = build(job.params.settings, float(job.wildcards.rho))
    sample = read_table(job.input.sample)
    polygons = polygon_table(scenario, sample, engine=job.params.engine, threads=job.threads)
    write_table(polygons, job.output.polygons)


run(main, globals()["snakemake"])

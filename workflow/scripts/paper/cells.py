from voroedge.core.storage import read_table, shortened, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.scenarios.cell_tables import cell_table, polygon_table
from voroedge.paper.scenarios.kinds import build


def tessellate_samples(job: Job) -> None:
    scenario = build(job.params.settings, float(job.wildcards.rho))
    samples = read_table(job.input.samples)
    cells = cell_table(scenario, samples, engine=job.params.engine, threads=job.threads)
    write_table(shortened(cells), job.output.cells)


def outline_cells(job: Job) -> None:
    scenario = build(job.params.settings, float(job.wildcards.rho))
    sample = read_table(job.input.sample)
    polygons = polygon_table(scenario, sample, engine=job.params.engine, threads=job.threads)
    write_table(polygons, job.output.polygons)


run_rule(globals())

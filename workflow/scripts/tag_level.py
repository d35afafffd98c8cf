from voroedge.core.seeds import stream
from voroedge.core.storage import read_named, write_table
from voroedge.study.collider.ginis import gini_tables, polygon_table
from voroedge.study.collider.samples import Collider
from voroedge.study.collider.tables import labelled
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    scenario = Collider(job.params.settings, job.params.settings["rho"], read_named(job.input))
    sample = scenario.sample(stream(job.params.seed, "collider"), 0)
    scores, curves = gini_tables(scenario, sample, job.params.experiments, job.params.scan)
    write_table(labelled(scores, **job.wildcards), job.output.scores)
    if job.output.get("sample"):
        write_table(sample, job.output.sample)
        write_table(polygon_table(scenario, sample), job.output.polygons)
        write_table(labelled(curves, **job.wildcards), job.output.curves)


run(main, globals()["snakemake"])

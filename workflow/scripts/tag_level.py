from voroedge.core.seeds import stream
from voroedge.core.storage import read_table, write_table
from voroedge.study.collider.ginis import gini_tables, polygon_table
from voroedge.study.collider.samples import Collider
from voroedge.study.collider.tables import labelled
from voroedge.study.collider.whole_events import WholeEvents
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    pools = {name: read_table(job.input[name]) for name in ("signal", "ttbar")}
    events = WholeEvents.of(job.input.files)
    scenario = Collider(job.params.settings, job.params.settings["rho"], pools)
    sample = scenario.sample(stream(job.params.seed, "collider"), 0)
    scores, curves = gini_tables(scenario, sample, events, job.params.experiments, job.params.scan)
    write_table(labelled(scores, **job.wildcards), job.output.scores)
    if job.output.get("sample"):
        write_table(sample, job.output.sample)
        write_table(polygon_table(scenario, sample, events), job.output.polygons)
        write_table(labelled(curves, **job.wildcards), job.output.curves)


run(main, globals()["snakemake"])

from voroedge.core.seeds import stream
from voroedge.core.storage import read_table, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.sources.rows import read_source
from voroedge.validation.detector.jets import quark_fates
from voroedge.validation.taggers.levels import Collider, WholeEvents, gini_tables, polygon_table
from voroedge.validation.trials import labelled


def select_level(job: Job) -> None:
    rows = read_source(job.input.files)
    rows.attrs |= {**job.wildcards, "files": f"simulation.samples.{job.wildcards.sample}"}
    write_table(rows, job.output.rows)


def tag_level(job: Job) -> None:
    sources = {name: read_table(job.input[name]) for name in ("signal", "ttbar")}
    events = WholeEvents.of(job.input.files)
    scenario = Collider(job.params.settings, job.params.settings["rho"], sources)
    sample = scenario.sample(stream(job.params.seed, "collider"), 0)
    scores, curves = gini_tables(scenario, sample, events, job.params.experiments, job.params.scan)
    write_table(labelled(scores, **job.wildcards), job.output.scores)
    if job.output.get("sample"):
        write_table(sample, job.output.sample)
        write_table(polygon_table(scenario, sample, events), job.output.polygons)
        write_table(labelled(curves, **job.wildcards), job.output.curves)


def follow_quarks(job: Job) -> None:
    fates = quark_fates(job.input.files, job.input.truths)
    write_table(labelled(fates, **job.wildcards), job.output.fates)


run_rule(globals())

from functools import partial
from pathlib import Path

from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.core.storage import read_joined, read_named, read_table, write_csv, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.sources.pools import read_pool
from voroedge.plots.saving import save_figure
from voroedge.simulation.programs import read_provenance
from voroedge.validation.collider.backgrounds import background_table
from voroedge.validation.collider.ginis import gini_tables, polygon_table
from voroedge.validation.collider.jets import jet_table, quark_fates
from voroedge.validation.collider.manual import renew
from voroedge.validation.collider.pools import write_pool
from voroedge.validation.collider.samples import Collider
from voroedge.validation.collider.tables import (
    cut_flow_table,
    detector_tables,
    gini_table,
    labelled,
    scan_table,
)
from voroedge.validation.collider.whole_events import WholeEvents
from voroedge.validation.figures import levels as collider
from voroedge.validation.figures.detectors import detectors
from voroedge.validation.figures.levels import slices


def select_level(job: Job) -> None:
    rows = read_pool(job.input.files)
    rows.attrs |= {**job.wildcards, "files": f"simulation.samples.{job.wildcards.sample}"}
    write_table(rows, job.output.rows)


def tag_level(job: Job) -> None:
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


def follow_quarks(job: Job) -> None:
    fates = quark_fates(job.input.files, job.input.truths)
    write_table(labelled(fates, **job.wildcards), job.output.fates)


def sum_up_collider(job: Job) -> None:
    scores = read_joined(job.input.scores)
    cross_sections = {
        sample: read_provenance(path)["cross_section_pb"]
        for sample, path in zip(job.params.samples, job.input.provenances, strict=True)
    }
    tables = {
        "gini": gini_table(scores),
        "scan": scan_table(read_joined([*job.input.scores, *job.input.further])),
        "roc": read_joined(job.input.curves),
        "cut_flow": cut_flow_table(map(read_table, job.input.rows), cross_sections),
        "jets": jet_table(read_joined(job.input.fates)),
    }
    for name, table in tables.items():
        write_csv(table, job.output[name])


def draw_level(job: Job) -> None:
    draw = partial(slices, job.params.settings, **read_named(job.input), **job.wildcards)
    save_figure(draw, *job.output)


def draw_collider(job: Job) -> None:
    tables = {name: read_joined(paths) for name, paths in job.input.items()}
    save_figure(partial(getattr(collider, job.wildcards.name), **tables), *job.output)


def pool_selected(job: Job) -> None:
    write_pool(job.input.files, job.output.pool, **job.params.get("cuts", {}))


def sum_up_detectors(job: Job) -> None:
    scores, fits = read_joined(job.input.scores), read_joined(job.input.fits)
    tables = detector_tables(map(read_table, job.input.rows), scores, fits)
    for name, table in tables.items():
        write_csv(table, job.output[name])
    save_figure(
        partial(detectors, job.params.detectors, scores, fits), job.output.pdf, job.output.png
    )


def sum_up_backgrounds(job: Job) -> None:
    table = background_table(job.input, job.params.processes, job.params.region)
    write_csv(table, job.output.table)


def renew_manual(job: Job) -> None:
    if not (pages := sorted(Path(job.params.docs).rglob("*.md"))):
        raise InputError(f"{job.params.docs}: has no pages; this target needs a checkout")
    renew(pages, {name: list(paths) for name, paths in job.input.items()})


run_rule(globals())

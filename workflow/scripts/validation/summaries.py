from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from voroedge.core.errors import InputError
from voroedge.core.storage import read_joined, read_named, read_table, write_csv
from voroedge.jobs.run import Job, run_rule
from voroedge.plots.saving import save_figure
from voroedge.simulation.programs import read_provenance
from voroedge.validation import limits
from voroedge.validation.chains import chain_table
from voroedge.validation.detector import figures as detector_figures
from voroedge.validation.detector import tables as detector_tables
from voroedge.validation.detector.jets import jet_table
from voroedge.validation.manual import renew
from voroedge.validation.masses import figures as mass_figures
from voroedge.validation.masses import tables as mass_tables
from voroedge.validation.significance import figures as significance_figures
from voroedge.validation.significance import tables as significance_tables
from voroedge.validation.significance.edges import edge_table
from voroedge.validation.taggers import figures as tagger_figures


def save(job: Job, draw: Callable[[], Figure] | None = None, **tables: pd.DataFrame) -> None:
    for name, table in tables.items():
        write_csv(table, job.output[name])
    if draw:
        save_figure(draw, job.output.pdf, job.output.png)


def sum_up_taggers(job: Job) -> None:
    rows = read_joined(job.input)
    save(job, partial(tagger_figures.idealised, rows), taggers=rows)


def sum_up_significance(job: Job) -> None:
    rows = read_joined(job.input)
    table = significance_tables.point_table(rows)
    save(job, partial(significance_figures.idealised, rows), significance=table)


def sum_up_masses(job: Job) -> None:
    table = mass_tables.point_table(rows := read_joined(job.input))
    save(job, partial(mass_figures.idealised, table, rows), masses=table)


def sum_up_far_tail(job: Job) -> None:
    save(job, far_tail=read_joined(job.input))


def sum_up_resolutions(job: Job) -> None:
    tables = {
        "taggers": read_joined(job.input.taggers),
        "significance": significance_tables.point_table(read_joined(job.input.significance)),
        "masses": mass_tables.point_table(read_joined(job.input.masses)),
    }
    table = detector_tables.resolution_table(tables, job.params.settings)
    save(job, partial(detector_figures.resolutions, table), detector=table)


def sum_up_roc(job: Job) -> None:
    scores, curves = read_joined(job.input.scores), read_joined(job.input.curves)
    gini = scores.loc[scores["is_main"], ["spectrum", "level", "tagger", "gini", "error"]]
    save(job, partial(tagger_figures.roc, curves, scores), gini=gini, roc=curves)


def sum_up_scan(job: Job) -> None:
    draw = partial(tagger_figures.scan, read_joined(job.input.scores))
    save(job, draw, scan=read_joined(job.input).drop(columns="is_main"))


def sum_up_jets(job: Job) -> None:
    fates = read_joined(job.input)
    save(job, partial(detector_figures.jets, fates), jets=jet_table(fates))


def sum_up_cut_flow(job: Job) -> None:
    known = zip(job.params.settings, map(read_provenance, job.input.provenances), strict=True)
    rates = {sample: provenance["cross_section_pb"] for sample, provenance in known}
    save(job, cut_flow=detector_tables.cut_flow_table(map(read_table, job.input.rows), rates))


def sum_up_fits(job: Job) -> None:
    rows = read_joined(job.input)
    coverage, false = mass_tables.coverage_table(rows), mass_tables.false_signal_table(rows)
    save(job, partial(mass_figures.fits, rows), fits=rows, coverage=coverage, false_signals=false)


def sum_up_series(job: Job) -> None:
    rows = read_joined(job.input)
    save(job, None, fits=rows, **mass_tables.series_tables(rows))


def sum_up_searches(job: Job) -> None:
    rows = read_joined(job.input)
    table = significance_tables.event_table(rows)
    save(job, partial(significance_figures.collider, rows), significance=table)


def sum_up_edges(job: Job) -> None:
    save(job, edges=edge_table(read_joined(job.input)) if job.input else pd.DataFrame())


def sum_up_chains(job: Job) -> None:
    tables = (read_joined(paths) for paths in (job.input.power, job.input.nulls))
    save(job, chains=chain_table(*tables) if job.input else pd.DataFrame())


def sum_up_false_alarms(job: Job) -> None:
    save(job, false_alarms=significance_tables.false_alarm_table(read_joined(job.input)))


def sum_up_limits(job: Job) -> None:
    tables = {name: read_joined(paths) for name, paths in job.input.items()}
    save(job, None, **tables | {"coverage": limits.coverage_table(tables["coverage"])})


def sum_up_detectors(job: Job) -> None:
    scores, fits = read_joined(job.input.scores), read_joined(job.input.fits)
    tables = detector_tables.detector_tables(map(read_table, job.input.rows), scores, fits)
    save(job, partial(detector_figures.detectors, job.params.settings, scores, fits), **tables)


def draw_level(job: Job) -> None:
    tables = read_named(job.input)
    save(job, partial(tagger_figures.slices, job.params.settings, **tables, **job.wildcards))


def renew_manual(job: Job) -> None:
    if not (pages := sorted(Path(job.params.docs).rglob("*.md"))):
        raise InputError(f"{job.params.docs}: has no pages; this target needs a checkout")
    renew(pages, {name: list(paths) for name, paths in job.input.items()})


run_rule(globals())

# Where the paper's results go, and which files each job takes.

from importlib.resources import files as package_files

from voroedge.paper.claims.evidence import CLAIM_TABLES
from voroedge.paper.scenarios.kinds import sample_settings
from voroedge.paper.sources.shares import pool_batches, pool_request, pythia_request

SCENARIOS = STUDY["scenarios"]
SOURCES = STUDY["sources"]

# The paper's sections. For each figure: its scenario, then the tables that it is drawn from.
SECTIONS = {
    "1. Introduction": {
        "fig01": [],
    },
    "2. Voronoi cells at a line, a circle and a sphere": {
        "fig02": ["line", "polygons"],
        "fig03": ["line", "polygons"],
        "fig04": ["line", "counts"],
        "fig05": ["circle", "polygons"],
        "fig06": ["sphere", "polygons"],
        "fig07": ["sphere", "counts"],
    },
    "3. Phase space, and a sphere with a dense rim": {
        "fig08": ["samosa", "sample", "slice_sample"],
        "fig09": ["samosa", "sample", "cells"],
        "fig10": ["enhanced_sphere", "polygons"],
        "fig11": ["enhanced_sphere", "counts"],
        "fig12": ["enhanced_sphere", "curves", "curves_by_bins"],
        "fig13": ["enhanced_sphere", "rankings_by_bins"],
    },
    "4.1 A squark cascade over a uniform background": {
        "fig14": ["susy", "polygons"],
        "fig15": ["susy", "polygons"],
        "fig16": ["susy", "ranking", "averaged_ranking"],
        "fig17": ["susy", "own_curves", "averaged_curves"],
        "fig18": ["susy", "polygons", "ranking"],
        "fig19": ["susy", "polygons", "averaged_ranking"],
    },
    "4.2 The same over ttbar, with the leptons folded": {
        "fig20": ["ttbar", "sample"],
        "fig21": ["ttbar", "sample", "polygons"],
    },
    "A. ROC curves": {
        "fig22": [],
        "fig23": [],
    },
}
FIGURES = {name: tables for figures in SECTIONS.values() for name, tables in figures.items()}

MADGRAPH_EVENTS = "results/events/madgraph/{pool}/{batch}.lhe.gz"
PYTHIA_EVENTS = "results/events/{pool}.lhe.gz"
POOL = "results/events/{pool}.parquet"
SAMPLES = "results/samples/{scenario}/rho{rho}/{first}-{last}.parquet"
SLICE_SAMPLE = "results/samples/samosa/slices.parquet"
CELLS = "results/cells/{scenario}/rho{rho}/{first}-{last}.parquet"
POLYGONS = "results/polygons/{scenario}/rho{rho}.parquet"
VARIABLE_COUNTS = "results/counts/{scenario}/rho{rho}/variables.parquet"
EXPERIMENTS = "results/counts/{scenario}/rho{rho}/experiments.parquet"
PLANE_COUNTS = "results/counts/{scenario}/rho{rho}/bins{bins}.parquet"
OWN_RANKING = "results/rankings/{scenario}/bins{bins}/rho{rho}.parquet"
AVERAGED_RANKING = "results/rankings/{scenario}/bins{bins}/averaged.parquet"
VARIABLE_CURVES = "results/roc/{scenario}/rho{rho}/variables.curves.parquet"
VARIABLE_SCORES = "results/roc/{scenario}/rho{rho}/variables.scores.parquet"
RANKING_CURVES = "results/roc/{scenario}/rho{rho}/{ranking}_bins{bins}.curves.parquet"
RANKING_SCORES = "results/roc/{scenario}/rho{rho}/{ranking}_bins{bins}.scores.parquet"
GINI_TABLE = "results/tables/gini.csv"
ROC_TABLE = "results/tables/roc.csv"
CLAIMS_TABLE = "results/tables/claims.csv"
TABLES = [GINI_TABLE, ROC_TABLE, CLAIMS_TABLE]
TABLE_TITLES = {"claims": "The paper's statements", "gini": "Gini values"}
TABLE_PAGE = "results/pages/{table}.html"
TABLE_PAGES = expand(TABLE_PAGE, table=list(TABLE_TITLES))
MANIFEST = "results/manifest.json"
BUNDLED_TTBAR = str(package_files("voroedge") / "data" / "ttbar.root")
PROCESS_REQUESTS |= by_name(pool_request(STUDY, pool) for pool in ("ttbar", "signal"))


wildcard_constraints:
    scenario="|".join(SCENARIOS),
    rho=r"[0-9.e+]+|inf",
    bins=r"\d+",
    ranking="own|averaged",
    pool=r"ttbar|signal|signal_rho[0-9.e+]+",
    table="gini|claims",
    figure=r"fig\d\d",


def source_of(pool):
    return SOURCES["ttbar" if pool == "ttbar" else "signal"]


def sources_of(pool):
    """The user's files, if the pool is read from such."""
    source = source_of(pool)
    return source if isinstance(source, list) else []


def event_files(wildcards):
    source = source_of(wildcards.pool)
    if isinstance(source, list):
        return source
    if source == "madgraph":
        return expand(MADGRAPH_EVENTS, batch=pool_batches(STUDY, wildcards.pool), **wildcards)
    return [BUNDLED_TTBAR if source == "bundled" else PYTHIA_EVENTS.format(pool=wildcards.pool)]


def pools(wildcards):
    """The event pools that a scenario draws on, by the name it knows them under."""
    names = {}
    if wildcards.scenario == "ttbar":
        names = {"ttbar": "ttbar", "signal": "signal"}
    if wildcards.scenario == "susy":
        names = {"signal": f"signal_rho{wildcards.rho}"}
    return {
        key: POOL.format(pool=pool) for key, pool in names.items() if source_of(pool) != "builtin"
    }


def scenario_params(wildcards):
    return sample_settings(SCENARIOS[wildcards.scenario])


def cell_batches(wildcards):
    settings = SCENARIOS[wildcards.scenario]
    return [
        CELLS.format(scenario=wildcards.scenario, rho=wildcards.rho, **batch)
        for batch in batch_ranges(settings["experiments"], settings["batch_size"])
    ]


def ranking_to_score(wildcards):
    return (OWN_RANKING if wildcards.ranking == "own" else AVERAGED_RANKING).format(**wildcards)


def every_tagger(of_variables, of_rankings):
    """The two patterns, filled in for each scenario, rho, binning and kind of ranking."""
    paths = []
    for scenario, settings in SCENARIOS.items():
        if "experiments" not in settings:
            continue
        rankings = ["own", "averaged"] if len(settings["rho"]) > 1 else ["own"]
        for rho in settings["rho"]:
            paths.append(of_variables.format(scenario=scenario, rho=rho))
            bins = settings.get("bins", [])
            paths += expand(of_rankings, scenario=scenario, rho=rho, bins=bins, ranking=rankings)
    return paths


def shown(pattern, scenario, every=None, **wildcards):
    """The file that a scenario's figures show: its figure_rho, first binning and experiment 0.

    With `every` ("rho" or "bins"), a list: one file for each of that setting's values.
    """
    settings = SCENARIOS[scenario]
    first_binning = settings.get("bins", [None])[0]
    wildcards |= dict(scenario=scenario, rho=settings["figure_rho"], bins=first_binning)
    if every:
        return [pattern.format(**wildcards | {every: value}) for value in settings[every]]
    return pattern.format(**wildcards, first=0, last=0)


def study_table(scenario, kind):
    """The files behind a table that figures and claims ask for by name."""
    pattern, options = {
        "sample": (SAMPLES, {}),
        "slice_sample": (SLICE_SAMPLE, {}),
        "cells": (CELLS, {}),
        "polygons": (POLYGONS, {}),
        "counts": (VARIABLE_COUNTS, {}),
        "experiments": (EXPERIMENTS, {}),
        "ranking": (OWN_RANKING, {}),
        "averaged_ranking": (AVERAGED_RANKING, {}),
        "rankings_by_bins": (OWN_RANKING, dict(every="bins")),
        "rankings_by_rho": (OWN_RANKING, dict(every="rho")),
        "curves": (VARIABLE_CURVES, {}),
        "curves_by_bins": (RANKING_CURVES, dict(every="bins", ranking="own")),
        "own_curves": (RANKING_CURVES, dict(every="rho", ranking="own")),
        "averaged_curves": (RANKING_CURVES, dict(every="rho", ranking="averaged")),
    }[kind]
    return shown(pattern, scenario, **options)


def figure_tables(wildcards):
    scenario, *kinds = FIGURES[wildcards.figure] or [None]
    return {kind: study_table(scenario, kind) for kind in kinds}


def figure_section(wildcards):
    return next(title for title, figures in SECTIONS.items() if wildcards.figure in figures)


def figure_files(names):
    return expand("results/figures/{figure}.{format}", figure=names, format=["pdf", "png"])


def claim_tables(wildcards):
    return {
        f"{scenario}_{kind}": study_table(scenario, kind)
        for scenario, kinds in CLAIM_TABLES.items()
        for kind in kinds
    }


def source_files():
    """All that the paper's jobs read and did not make."""
    files = [BUNDLED_TTBAR] if SOURCES["ttbar"] == "bundled" else []
    return files + [path for one in SOURCES.values() if isinstance(one, list) for path in one]

# Where results go, and which files and settings each job takes.

from importlib.resources import files as package_files

from voroedge.study.claims.evidence import CLAIM_TABLES
from voroedge.study.scenarios.kinds import sample_settings
from voroedge.study.sources.shares import pythia_request
from voroedge.study.jobs.batches import batch_ranges, experiments_in
from voroedge.study.jobs.datasets import parts_of, reading_settings, tagging_settings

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
DATASET_PART = "results/datasets/{dataset}/parts/{part}.parquet"
DATASET_TABLE = "results/datasets/{dataset}/tagged.parquet"
DATASET_PICTURE = "results/datasets/{dataset}/tagged.png"
DATASET_RESULTS = expand([DATASET_TABLE, DATASET_PICTURE], dataset=list(DATASETS))
TABLE_TITLES = {"claims": "The paper's statements", "gini": "Gini values"}
TABLE_PAGE = "results/pages/{table}.html"
TABLE_PAGES = expand(TABLE_PAGE, table=list(TABLE_TITLES))
MANIFEST = "results/manifest.json"
BUNDLED_TTBAR = str(package_files("voroedge") / "data" / "ttbar.root")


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
        return expand(MADGRAPH_EVENTS, batch=plan.pool_batches(STUDY, wildcards.pool), **wildcards)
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


def dataset_file(wildcards):
    dataset = DATASETS[wildcards.dataset]
    files = {"file": parts_of(dataset["files"])[wildcards.part]}
    if isinstance(dataset.get("branches"), str):
        files["branches"] = dataset["branches"]
    return files


def source_files():
    """All that the run reads and did not make."""
    files = [BUNDLED_TTBAR] if SOURCES["ttbar"] == "bundled" else []
    files += [path for source in SOURCES.values() if isinstance(source, list) for path in source]
    for dataset in DATASETS.values():
        files += dataset["files"]
        files += [dataset["branches"]] if isinstance(dataset.get("branches"), str) else []
    return sorted(set(files))


def dataset_parts(wildcards):
    return expand(
        DATASET_PART, part=list(parts_of(DATASETS[wildcards.dataset]["files"])), **wildcards
    )

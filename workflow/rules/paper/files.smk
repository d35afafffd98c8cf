# Where the paper's results go, and which files each job takes.

from importlib.resources import files as package_files
from itertools import product
from types import SimpleNamespace

from voroedge.paper.claims.checks import CLAIM_TABLES
from voroedge.paper.scenarios.kinds import sample_settings
from voroedge.paper.sources.shares import madgraph_batches, madgraph_request, pythia_request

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
        "fig16": ["susy", "rankings_by_bins", "averaged_by_bins"],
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
NUMBERED = {name: tables for figures in SECTIONS.values() for name, tables in figures.items()}

MADGRAPH_EVENTS = "results/events/madgraph/{pool}/{batch}.lhe.gz"
PYTHIA_EVENTS = "results/events/{pool}.lhe.gz"
SOURCE_ROWS = "results/events/{pool}.parquet"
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
PROCESS_REQUESTS |= by_name(madgraph_request(STUDY, pool) for pool in ("ttbar", "signal"))

# The tables that figures and claims ask for by name: a file, or one for each of some settings.
TABLE_KINDS = {
    "sample": [SAMPLES],
    "slice_sample": [SLICE_SAMPLE],
    "cells": [CELLS],
    "polygons": [POLYGONS],
    "counts": [VARIABLE_COUNTS],
    "experiments": [EXPERIMENTS],
    "ranking": [OWN_RANKING],
    "averaged_ranking": [AVERAGED_RANKING],
    "rankings_by_bins": [OWN_RANKING, "bins"],
    "averaged_by_bins": [AVERAGED_RANKING, "bins"],
    "rankings_by_rho": [OWN_RANKING, "rho"],
    "curves": [VARIABLE_CURVES],
    "curves_by_bins": [RANKING_CURVES.replace("{ranking}", "own"), "bins"],
    "own_curves": [RANKING_CURVES.replace("{ranking}", "own"), "bins", "rho"],
    "averaged_curves": [RANKING_CURVES.replace("{ranking}", "averaged"), "bins", "rho"],
}


wildcard_constraints:
    scenario="|".join(SCENARIOS),
    rho=r"[0-9.e+]+|inf",
    bins=r"\d+",
    ranking="own|averaged",
    # Which source's events. The name enters MadGraph's seeds, so it cannot change.
    pool=r"ttbar|signal|signal_rho[0-9.e+]+",
    table="gini|claims",
    figure=r"(\w+/)?fig\d\d[\w.+]*",


def source_of(pool):
    return SOURCES["ttbar" if pool == "ttbar" else "signal"]


def sources_of(pool):
    """The user's files, if the source is read from such."""
    source = source_of(pool)
    return source if isinstance(source, list) else []


def event_files(wildcards):
    source = source_of(wildcards.pool)
    if isinstance(source, list):
        return source
    if source == "madgraph":
        return expand(MADGRAPH_EVENTS, batch=madgraph_batches(STUDY, wildcards.pool), **wildcards)
    return [BUNDLED_TTBAR if source == "bundled" else PYTHIA_EVENTS.format(pool=wildcards.pool)]


def source_rows(wildcards):
    """The sources' rows that a scenario draws on, by the name it knows them under."""
    names = {}
    if wildcards.scenario == "ttbar":
        names = {"ttbar": "ttbar", "signal": "signal"}
    if wildcards.scenario == "susy":
        names = {"signal": f"signal_rho{wildcards.rho}"}
    return {
        key: SOURCE_ROWS.format(pool=pool)
        for key, pool in names.items()
        if source_of(pool) != "builtin"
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


def main_values(scenario):
    """The binning and the rho that claims use, and figures without a suffix."""
    settings = SCENARIOS[scenario]
    return {"bins": settings.get("bins", [None])[0], "rho": settings["figure_rho"]}


def study_table(scenario, kind, **values):
    """The file or the files of one of TABLE_KINDS. Of a batch, that of experiment 0."""
    pattern, *every = TABLE_KINDS[kind]
    values = main_values(scenario) | values | {key: SCENARIOS[scenario][key] for key in every}
    paths = expand(pattern, **values, scenario=scenario, first=0, last=0)
    return paths if every else paths[0]


def varies_with(key, kinds):
    """Whether a figure of these tables shows a single rho, or binning, of its scenario's."""
    tables = (TABLE_KINDS[kind] for kind in kinds)
    return any(f"{{{key}}}" in pattern and key not in every for pattern, *every in tables)


def scenarios_drawn(number):
    """The paper's own, and those others that can be drawn in the same way."""
    own, *kinds = NUMBERED[number]
    needs_bins = any("{bins}" in TABLE_KINDS[kind][0] for kind in kinds)
    for name, settings in SCENARIOS.items():
        # Figures 12 and 13 are those of any toy's binnings.
        is_alike = needs_bins and "susy" not in (own, settings["kind"])
        if (settings["kind"] == own or is_alike) and ("bins" in settings or not needs_bins):
            yield name


def drawings(number):
    """Each file of one figure, by its name: one for each scenario, rho and binning."""
    own, *kinds = NUMBERED[number] or [None]
    common = {"number": number, "kinds": kinds}
    if own is None:
        yield number, SimpleNamespace(**common, scenario=None, values={}, is_default=True)
        return
    for scenario in scenarios_drawn(number):
        settings, main = SCENARIOS[scenario], main_values(scenario)
        keys = [
            key for key in ("rho", "bins") if "experiments" in settings and varies_with(key, kinds)
        ]
        for choice in product(*(settings[key] for key in keys)):
            values = {key: value for key, value in zip(keys, choice) if value != main[key]}
            name = "_".join([number, *(f"{key}{value}" for key, value in values.items())])
            # As in the paper, figure 17 stands for the cascade's other values of rho.
            is_default = not ("rho" in values and own == "susy" and "bins" in settings)
            drawing = SimpleNamespace(
                **common, scenario=scenario, values=values, is_default=is_default
            )
            yield name if scenario == own else f"{scenario}/{name}", drawing


DRAWINGS = {name: drawing for number in NUMBERED for name, drawing in drawings(number)}
FIGURES = [name for name, drawing in DRAWINGS.items() if drawing.is_default]


def drawing_of(wildcards):
    if wildcards.figure not in DRAWINGS:
        raise WorkflowError(f"{wildcards.figure}: the config has no such figure, rho or binning")
    return DRAWINGS[wildcards.figure]


def figure_tables(wildcards):
    one = drawing_of(wildcards)
    return {kind: study_table(one.scenario, kind, **one.values) for kind in one.kinds}


def figure_section(wildcards):
    number = drawing_of(wildcards).number
    return next(title for title, figures in SECTIONS.items() if number in figures)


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

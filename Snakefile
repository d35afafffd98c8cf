# Debnath et al., "Identifying Phase Space Boundaries with Voronoi Tessellations" (2016).

import os
import shlex
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.basedir)


configfile: str(ROOT / "config" / "config.yaml")


include: "workflow/rules/setup.smk"
include: "workflow/rules/paths.smk"
include: "workflow/rules/reruns.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/cases.smk"
include: "workflow/rules/generators.smk"
include: "workflow/rules/levels.smk"
include: "workflow/rules/analysis_files.smk"


report: "workflow/report/workflow.rst"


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


rule all:
    default_target: True
    input:
        figure_files(FIGURES),
        TABLES,
        TABLE_PAGES,
        DATASET_RESULTS,
        MANIFEST,


rule figures:
    input:
        figure_files(FIGURES),


rule tables:
    input:
        TABLES,


rule datasets:
    input:
        DATASET_RESULTS,


rule analyses:
    input:
        every_report,


rule extensions:
    input:
        EXTENSION_RESULTS,
        EXTENSION_MANIFEST,


rule collider:
    input:
        COLLIDER_RESULTS,
        COLLIDER_MANIFEST,


rule simulate:
    input:
        [simulated_files(name) for name in DETECTORS],


for name in DETECTORS:

    rule:
        name:
            f"simulate_{name}_detector"
        input:
            simulated_files(name),


rule bundle_example:
    input:
        expand(EXAMPLE, sample=list(SIMULATION["example"])),


onstart:
    refuse_generators_without_conda()
    refuse_paths_that_htcondor_splits()
    stop_the_scheduler_spinning()


for name in FIGURES:

    rule:
        name:
            name
        input:
            figure_files([name]),


include: "workflow/rules/simulation.smk"
include: "workflow/rules/events.smk"
include: "workflow/rules/samples.smk"
include: "workflow/rules/cells.smk"
include: "workflow/rules/counts.smk"
include: "workflow/rules/ranking.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/datasets.smk"
include: "workflow/rules/analyses.smk"
include: "workflow/rules/provenance.smk"
include: "workflow/rules/training.smk"
include: "workflow/rules/extensions.smk"
include: "workflow/rules/collider.smk"
include: "workflow/rules/collider_trials.smk"
include: "workflow/rules/collider_series.smk"
include: "workflow/rules/collider_limits.smk"
include: "workflow/rules/collider_detectors.smk"

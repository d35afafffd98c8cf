# Debnath et al., "Identifying Phase Space Boundaries with Voronoi Tessellations" (2016).

import os
import shlex
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(workflow.basedir)


configfile: str(ROOT / "config" / "simulation.yaml")
configfile: str(ROOT / "config" / "validation.yaml")
configfile: str(ROOT / "config" / "config.yaml")


# Where results go, and what each job takes.
include: "workflow/rules/common/setup.smk"
include: "workflow/rules/common/jobs.smk"
include: "workflow/rules/simulation/files.smk"
include: "workflow/rules/paper/files.smk"
include: "workflow/rules/paper/costs.smk"
include: "workflow/rules/paper/reruns.smk"
include: "workflow/rules/analysis/files.smk"
include: "workflow/rules/analysis/dataset_files.smk"
include: "workflow/rules/validation/trial_files.smk"
include: "workflow/rules/validation/summary_files.smk"


report: "workflow/report/workflow.rst"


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
        analysis_files,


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


rule bundle_example:
    input:
        expand(EXAMPLE, sample=list(SIMULATION["example"])),


onstart:
    refuse_generators_without_conda()
    refuse_events_of_other_settings()
    refuse_paths_that_htcondor_splits()
    stop_the_scheduler_spinning()


# The jobs.
include: "workflow/rules/common/manifest.smk"
include: "workflow/rules/simulation/generators.smk"
include: "workflow/rules/paper/sources.smk"
include: "workflow/rules/paper/cells.smk"
include: "workflow/rules/paper/scores.smk"
include: "workflow/rules/paper/results.smk"
include: "workflow/rules/analysis/datasets.smk"
include: "workflow/rules/analysis/analyses.smk"
include: "workflow/rules/validation/training.smk"
include: "workflow/rules/validation/trials.smk"
include: "workflow/rules/validation/levels.smk"
include: "workflow/rules/validation/summaries.smk"

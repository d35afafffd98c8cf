# The files, settings and costs of the generators' jobs.

import hashlib
import json
import shutil

from voroedge.study.sources.shares import generator_seed
from voroedge.study.simulation import plan
from voroedge.study.simulation.cards import card_files
from voroedge.study.simulation.processes import process_name

SIMULATION = STUDY["simulation"]
SHOWER_SOURCE = str(ROOT / "workflow" / "scripts" / "shower.cc")
SHOWER_PROGRAM = "results/generators/shower"
GRIDPACK = "results/generators/{process}.tar.gz"
GRIDPACK_PROVENANCE = "results/generators/{process}.json"
LEVEL_EVENTS = {
    "partons": "results/simulation/{sample}/partons/{batch}.lhe.gz",
    "shower": "results/simulation/{sample}/shower/{batch}.root",
    "detector": "results/simulation/{sample}/detector/{batch}.root",
}
LEVEL_PROVENANCE = {
    level: f"results/simulation/{{sample}}/{level}/{{batch}}.json" for level in LEVEL_EVENTS
}
HEPMC = "results/simulation/{sample}/shower/{batch}.hepmc"
RECOILED = "results/simulation/{sample}/truth/recoiled/{batch}.parquet"
TRUTH = "results/simulation/{sample}/truth/{batch}.parquet"
MADGRAPH_EVENTS = "results/events/madgraph/{pool}/{batch}.lhe.gz"
EXAMPLE = "results/example/example_{sample}.root"

GENERATOR_ENVIRONMENT = {
    name: str(ROOT / "envs" / f"{name}.yaml") for name in ("madgraph", "pythia", "delphes")
}
# These jobs take hours together, so they run again for their settings and programs, but not for an
# edit of the library, nor for another interpreter: Snakemake would notice a path in the command.
os.environ.update(VOROEDGE_PYTHON=shutil.which(sys.executable), VOROEDGE_WORKFLOW=LIBRARY)
RUN_GENERATOR = (
    'PYTHONPATH="$VOROEDGE_WORKFLOW" "$VOROEDGE_PYTHON"'
    ' "$VOROEDGE_WORKFLOW/scripts/run_generator.py" {params.step} --params {params.settings:q}'
    " --input {input:q} --output {output:q} --log {log:q}"
)
HOW_TO_GET_CONDA = (
    "MadGraph, Pythia and Delphes come from conda-forge. Install conda 24.7 or later (Miniforge) "
    "or micromamba, and put `envs/snakemake-conda` in the place of `envs/run snakemake`. With conda "
    "on the PATH, adding `--software-deployment-method conda` does the same."
)
USES_CONDA = any(one.name == "CONDA" for one in workflow.deployment_settings.deployment_method)
if USES_CONDA and not (shutil.which("conda") or os.getenv("CONDA_EXE")):
    raise WorkflowError(f"There is no conda on the PATH. {HOW_TO_GET_CONDA}")


def refuse_generators_without_conda():
    """Before any job runs, since a job's first act is to remove its old output."""
    wanted = {str(job.rule.conda_env) for job in workflow.dag.needrun_jobs()}
    if not USES_CONDA and wanted & set(GENERATOR_ENVIRONMENT.values()):
        raise WorkflowError(f"This run needs the event generators. {HOW_TO_GET_CONDA}")


def batches_of(sample, *patterns):
    return expand(patterns, sample=sample, batch=plan.sample_batches(STUDY, sample))


def simulated_files():
    files = []
    for name, sample in SIMULATION["samples"].items():
        files += batches_of(name, *LEVEL_EVENTS.values(), *[TRUTH] * ("masses" in sample))
    return files


def example_files(wildcards):
    batches = plan.example_batches(STUDY, wildcards.sample)
    patterns = {"files": LEVEL_EVENTS["detector"], "provenances": LEVEL_PROVENANCE["detector"]}
    return {key: expand(pattern, batch=batches, **wildcards) for key, pattern in patterns.items()}


def gridpack_files(wildcards):
    if "pool" in wildcards.keys():
        process = plan.pool_process(STUDY, wildcards.pool)
    else:
        process = plan.sample_process(STUDY, wildcards.sample)
    return expand([GRIDPACK, GRIDPACK_PROVENANCE], process=process_name(process))


def gridpack_settings(wildcards):
    return json.dumps(plan.gridpack_request(STUDY, wildcards.process))


def batch_settings(program, **settings):
    """With a seed that belongs to this program and this batch alone."""

    def of_job(wildcards):
        owner = [f"{key} {wildcards[key]}" for key in sorted(wildcards.keys())]
        return json.dumps(settings | {"seed": generator_seed(STUDY, program, *owner)})

    return of_job


def checksums(paths):
    """Unlike a file's time, these stay the same in a fresh checkout."""
    return [hashlib.sha256(Path(path).read_bytes()).hexdigest() for path in paths]


def batch_cost(settings, seconds_each):
    return Cost(500, 20 + seconds_each * settings["batch_events"])

# The files, settings and costs of the generators' jobs.

import hashlib
import json
import re
import shutil

from voroedge.simulation.processes.records import PROCESSES
from voroedge.simulation.processes.requests import request_name
from voroedge.simulation import plan
from voroedge.simulation.programs import read_provenance
from voroedge.simulation.detectors import DEFAULT, card_files, detectors, suffix

SIMULATION = STUDY["simulation"]
DETECTORS = detectors(SIMULATION)
SAMPLE_REQUESTS = {name: plan.sample_request(STUDY, name) for name in SIMULATION["samples"]}
if workflow.is_main_process:
    for notice in plan.spectrum_notices(SIMULATION):
        logger.warning(notice)


def by_name(requests):
    return {request_name(one): one for one in requests}


# All that may be generated. Other targets add theirs.
PROCESS_REQUESTS = by_name(SAMPLE_REQUESTS.values())

PROGRAM_SOURCE = str(ROOT / "workflow" / "scripts" / "{program}.cc")
PROGRAM = "results/generators/{program}"
GRIDPACK = "results/generators/{process}.tar.gz"
SPECTRUM = "results/generators/{process}.slha"
PROCESS_PROVENANCE = "results/generators/{process}.json"
MINIMUM_BIAS = [f"results/generators/minimum_bias.{ending}" for ending in ("pileup", "json")]
# The wildcard `suffix` is empty for the default detector, and `_NAME` for another.
LEVEL_EVENTS = {
    "partons": "results/simulation/{sample}/partons/{batch}.lhe.gz",
    "shower": "results/simulation/{sample}/shower{suffix}/{batch}.root",
    "detector": "results/simulation/{sample}/detector{suffix}/{batch}.root",
}
LEVEL_PROVENANCE = {level: f"{path.partition('.')[0]}.json" for level, path in LEVEL_EVENTS.items()}
SHOWERED = {
    "hepmc": "results/simulation/{sample}/shower/{batch}.hepmc",
    "visible": "results/simulation/{sample}/shower/{batch}.visible",
    "objects": "results/simulation/{sample}/shower/{batch}.objects.parquet",
}
SHOWERED_PROVENANCE = "results/simulation/{sample}/shower/{batch}.pythia.json"
RECOILED = "results/simulation/{sample}/truth/recoiled/{batch}.parquet"
TRUTH = "results/simulation/{sample}/truth{suffix}/{batch}.parquet"
EXAMPLE = "results/example/example_{sample}.root"

GENERATOR_ENVIRONMENT = {
    name: str(ROOT / "envs" / f"{name}.yaml") for name in ("madgraph", "pythia", "delphes")
}
# These jobs take hours together, so they run again for their settings and programs, but not for an
# edit of the library, nor for another interpreter: Snakemake would notice a path in the command.
# For that reason too, run_generator.py and the C++ sources keep their place.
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


wildcard_constraints:
    sample="|".join(STUDY["simulation"]["samples"]),
    suffix="|".join(["(?:)", *(f"_{name}" for name in STUDY["simulation"]["detectors"])]),
    detector="|".join(["default", *STUDY["simulation"]["detectors"]]),
    level="partons|shower|detector",
    process=r"[\w.+-]+",
    batch=r"0|[1-9]\d*",


def refuse_generators_without_conda():
    """Before any job runs, since a job's first act is to remove its old output."""
    wanted = {str(job.rule.conda_env) for job in workflow.dag.needrun_jobs()}
    if not USES_CONDA and wanted & set(GENERATOR_ENVIRONMENT.values()):
        raise WorkflowError(f"This run needs the event generators. {HOW_TO_GET_CONDA}")


def refuse_events_of_other_settings():
    """Without its folder .snakemake, Snakemake would take them for those of today's."""
    for job in set(workflow.dag.jobs) - set(workflow.dag.needrun_jobs()):
        is_batch = job.name in ("generate_partons", "generate_sparticles")
        if is_batch and Path(job.output.provenance).exists():
            made, sample = read_provenance(job.output.provenance), job.wildcards.sample
            wanted = request_name(SAMPLE_REQUESTS[sample]), SIMULATION["energy"]
            if (request_name(made), made["energy"]) != wanted:
                raise WorkflowError(
                    f"results/simulation/{sample} holds events of other settings than the "
                    "config's. Move or delete that folder, or give the sample another name."
                )


def batches_of(sample, *patterns, detector=DEFAULT):
    batches = plan.sample_batches(STUDY, sample, detector)
    return expand(patterns, sample=sample, batch=batches, suffix=suffix(detector))


def simulated_files(detector):
    files = []
    for name in DETECTORS[detector].get("samples", SIMULATION["samples"]):
        request = SAMPLE_REQUESTS[name]
        truth = [TRUTH] if "chain" in request or PROCESSES[request["process"]].truth else []
        files += batches_of(name, *LEVEL_EVENTS.values(), *truth, detector=detector)
    return files


def example_files(wildcards):
    fields = {"batch": plan.example_batches(STUDY, wildcards.sample), "suffix": "", **wildcards}
    patterns = {"files": LEVEL_EVENTS["detector"], "provenances": LEVEL_PROVENANCE["detector"]}
    return {key: expand(pattern, **fields) for key, pattern in patterns.items()}


def names_for(requests, by_madgraph):
    """A wildcard's constraint: those that MadGraph generates, or those that Pythia does."""
    chosen = [
        re.escape(name)
        for name, request in requests.items()
        if bool(PROCESSES[request["process"]].diagrams) == by_madgraph
    ]
    return "|".join(chosen) or "(?!)"


def process_files(pattern, request_of=lambda wildcards: SAMPLE_REQUESTS[wildcards.sample]):
    return lambda wildcards: expand(
        [pattern, PROCESS_PROVENANCE], process=request_name(request_of(wildcards))
    )


def process_settings(wildcards):
    return json.dumps(plan.process_settings(STUDY, PROCESS_REQUESTS[wildcards.process]))


def batch_settings(program, **settings):
    """With a seed that belongs to this program and this batch alone."""

    def of_job(wildcards):
        owner = [f"{key} {value}" for key, value in sorted(wildcards.items()) if value]
        return json.dumps(settings | {"seed": plan.generator_seed(STUDY, program, *owner)})

    return of_job


def detector_of(wildcards):
    return DETECTORS[wildcards.suffix[1:] or DEFAULT]


def detector_settings(wildcards):
    keys = "card", "card_settings", "pile_up"
    own = {key: value for key, value in detector_of(wildcards).items() if key in keys}
    return batch_settings("delphes", **own)(wildcards)


def detector_cost(wildcards):
    return batch_cost(SIMULATION, 0.02 + 0.003 * detector_of(wildcards).get("pile_up", 0))


def checksums(paths):
    """Unlike a file's time, these stay the same in a fresh checkout."""
    return [hashlib.sha256(Path(path).read_bytes()).hexdigest() for path in paths]


def batch_cost(settings, seconds_each):
    return Cost(500, 20 + seconds_each * settings["batch_events"])

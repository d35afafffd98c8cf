"""A job in a generator's conda environment, which has no voroedge: Snakemake's Python runs this."""

import argparse
import json
from types import SimpleNamespace
from typing import Any

from voroedge.jobs.run import Job, run
from voroedge.simulation import delphes, madgraph, pythia, sparticles

STEPS: dict[str, Any] = {
    "compile_process": madgraph.compile_process,
    "generate_partons": madgraph.generate_partons,
    "integrate_spectrum": sparticles.integrate_spectrum,
    "generate_sparticles": sparticles.generate_sparticles,
    "compile_program": pythia.compile_program,
    "shower_partons": pythia.shower_partons,
    "make_minimum_bias": delphes.make_minimum_bias,
    "simulate_detector": delphes.simulate_detector,
}


def main(job: Job) -> None:
    STEPS[job.rule](*job.input, *job.output, **job.params)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("rule", choices=STEPS)
parser.add_argument("--params", type=json.loads, default={})
for flag in "--input", "--output", "--log":
    parser.add_argument(flag, nargs="*", default=[])
run(main, SimpleNamespace(**vars(parser.parse_args()), wildcards={}, threads=1))

from voroedge.core.storage import read_table, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.simulation import example
from voroedge.simulation.programs import read_provenance
from voroedge.simulation.truth import truth_table


def match_truth(job: Job) -> None:
    levels = {"shower": job.input.shower, "detector": job.input.detector}
    known = read_provenance(job.input.provenance)
    table = truth_table(job.input.partons, read_table(job.input.recoiled), known, **levels)
    write_table(table, job.output.truth)


def pack_example(job: Job) -> None:
    example.pack_example(job.input.files, job.input.provenances, job.output.root)


run_rule(globals())

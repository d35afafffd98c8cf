from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.simulation.programs import read_provenance
from voroedge.study.simulation.truth import truth_table


def main(job: Job) -> None:
    levels = {"shower": job.input.shower, "detector": job.input.detector}
    known = read_provenance(job.input.provenance)
    table = truth_table(job.input.partons, read_table(job.input.recoiled), known, **levels)
    write_table(table, job.output.truth)


run(main, globals()["snakemake"])

from voroedge.core.storage import read_named, write_csv
from voroedge.study.claims.evidence import Evidence
from voroedge.study.claims.table import claims_table
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    evidence = Evidence(job.params.scenarios, job.params.seed, read_named(job.input))
    write_csv(claims_table(evidence), job.output.claims)


run(main, globals()["snakemake"])

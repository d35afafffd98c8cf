from voroedge.core.storage import read_named, write_csv
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.claims.evidence import Evidence
from voroedge.paper.claims.table import claims_table


def check_claims(job: Job) -> None:
    evidence = Evidence(job.params.scenarios, job.params.seed, read_named(job.input))
    write_csv(claims_table(evidence), job.output.claims)


run_rule(globals())

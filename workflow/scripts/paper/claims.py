from voroedge.core.storage import read_named, write_csv
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.claims.checks import StudyRun
from voroedge.paper.claims.table import claims_table


def check_claims(job: Job) -> None:
    run = StudyRun(job.params.scenarios, job.params.seed, read_named(job.input))
    write_csv(claims_table(run), job.output.claims)


run_rule(globals())

from voroedge.core.storage import write_table
from voroedge.jobs.batches import experiments_in
from voroedge.jobs.run import Job, run_rule
from voroedge.validation.trials import Batch, measured


def run_trials(job: Job) -> None:
    case, numbers = job.params, experiments_in(job.wildcards)
    batch = Batch(case.settings, case.seed, case.key, numbers, list(job.input))
    write_table(measured(case.measure, batch, case.labels), job.output.rows)


run_rule(globals())

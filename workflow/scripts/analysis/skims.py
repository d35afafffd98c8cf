from voroedge.analysis.skimming import skim
from voroedge.jobs.run import Job, run_rule


def skim_file(job: Job) -> None:
    skim(job.params.file, job.params.reading, job.output.skim, job.params.address)


run_rule(globals())

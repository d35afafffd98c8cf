from voroedge.jobs import manifest
from voroedge.jobs.html_tables import write_page
from voroedge.jobs.run import Job, run_rule


def show_table(job: Job) -> None:
    write_page(job.input.table, job.params.title, job.output.page)


def write_manifest(job: Job) -> None:
    manifest.write_manifest(
        job.params.config, job.input.sources, job.input.results, job.output.manifest
    )


run_rule(globals())

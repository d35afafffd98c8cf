from voroedge.study.jobs.html_tables import write_page
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    write_page(job.input.table, job.params.title, job.output.page)


run(main, globals()["snakemake"])

from voroedge.study.jobs import Job, run
from voroedge.study.pages import write_page


def main(job: Job) -> None:
    write_page(job.input.table, job.params.title, job.output.page)


run(main, globals()["snakemake"])

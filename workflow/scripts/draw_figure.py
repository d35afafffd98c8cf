from voroedge.core.storage import read_named
from voroedge.study.figures.catalogue import draw
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    tables = read_named(job.input)
    draw(job.wildcards.figure, job.params.settings, tables, job.output.pdf, job.output.png)


run(main, globals()["snakemake"])

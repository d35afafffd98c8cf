from voroedge.core.storage import write_table
from voroedge.study.collider.jets import quark_fates
from voroedge.study.collider.tables import labelled
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    fates = quark_fates(job.input.files, job.input.truths)
    write_table(labelled(fates, **job.wildcards), job.output.fates)


run(main, globals()["snakemake"])

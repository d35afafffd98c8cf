from voroedge.core.storage import write_table
from voroedge.study.extensions.batches import Batch
from voroedge.study.extensions.ginis import compare_taggers
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    batch = Batch.of(job)
    ginis = compare_taggers(batch, with_others=batch.case["labels"]["group"] != "detector")
    write_table(batch.labelled(ginis), job.output.rows)


run(main, globals()["snakemake"])

from voroedge.core.storage import write_table
from voroedge.extensions.batches import Batch
from voroedge.extensions.tagging import compare_taggers
from voroedge.study.jobs import Job, run


def main(job: Job) -> None:
    batch = Batch.of(job)
    ginis = compare_taggers(batch, with_others=batch.case["labels"]["group"] != "detector")
    write_table(batch.labelled(ginis), job.output.rows)


run(main, globals()["snakemake"])

from voroedge.core.storage import write_table
from voroedge.study.extensions.batches import Batch
from voroedge.study.extensions.ginis import compare_taggers
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    for case, path in zip(job.params.cases, job.output, strict=True):
        batch = Batch(case, job.params.seed, range(case["experiments"]), job.input)
        ginis = compare_taggers(batch, with_others=case["labels"]["group"] != "detector")
        write_table(batch.labelled(ginis), path)


run(main, globals()["snakemake"])

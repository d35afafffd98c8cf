from voroedge.core.storage import atomic, read_table
from voroedge.study.jobs.run import Job, run
from voroedge.tagging.taggers import ranking_as_json


def main(job: Job) -> None:
    text = ranking_as_json(read_table(job.input.ranking), job.params.top_bins, job.params.made_from)
    with atomic(job.output.ranking) as scratch:
        scratch.write_text(text, encoding="utf-8")


run(main, globals()["snakemake"])

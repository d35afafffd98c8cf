from voroedge.core.storage import read_joined, write_csv
from voroedge.study.extensions import summaries
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    tables = {
        "taggers": summaries.tagger_table(read_joined(job.input.taggers)),
        "significance": summaries.significance_table(read_joined(job.input.significance)),
        "masses": summaries.mass_table(read_joined(job.input.masses)),
    }
    tables["detector"] = summaries.detector_table(tables, job.params.detectors)
    for name, table in tables.items():
        write_csv(table, job.output[name])


run(main, globals()["snakemake"])

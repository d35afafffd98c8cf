from voroedge.core.storage import read_joined, write_csv
from voroedge.study.collider.fit_tables import series_tables
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    trials = read_joined(job.input)
    write_csv(trials, job.output.fits)
    for name, table in series_tables(trials).items():
        write_csv(table, job.output[name])


run(main, globals()["snakemake"])

from functools import partial

from voroedge.core.storage import read_joined, read_table, write_csv
from voroedge.plots.saving import save_figure
from voroedge.study.collider.tables import detector_tables
from voroedge.study.figures.collider_detectors import detectors
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    scores, fits = read_joined(job.input.scores), read_joined(job.input.fits)
    tables = detector_tables(map(read_table, job.input.rows), scores, fits)
    for name, table in tables.items():
        write_csv(table, job.output[name])
    save_figure(
        partial(detectors, job.params.detectors, scores, fits), job.output.pdf, job.output.png
    )


run(main, globals()["snakemake"])

from functools import partial
from pathlib import Path

from voroedge.core.storage import write_csv
from voroedge.plots.saving import save_figure
from voroedge.study.analyses.results import Results
from voroedge.study.analyses.settings import Analysis
from voroedge.study.figures.analyses import exclusion
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    analysis = Analysis(job.wildcards.analysis, job.params.settings)
    results = Results(analysis, Path(job.output.csv).parent)
    write_csv(results.plane, job.output.csv)
    save_figure(partial(exclusion, results), job.output.png, job.output.pdf)


run(main, globals()["snakemake"])

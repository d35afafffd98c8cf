from functools import partial

import pandas as pd

from voroedge.core.storage import read_joined
from voroedge.plots.saving import save_figure
from voroedge.study.figures import extensions
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    tables = {
        name: pd.read_csv(paths) if name == "table" else read_joined(paths)
        for name, paths in job.input.items()
    }
    save_figure(partial(getattr(extensions, job.wildcards.topic), **tables), *job.output)


run(main, globals()["snakemake"])

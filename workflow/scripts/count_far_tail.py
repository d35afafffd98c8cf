import pandas as pd

from voroedge.core.storage import write_csv
from voroedge.study.extensions.far_tail import far_tail
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    options = job.params.settings | {"seed": job.params.seed}
    write_csv(pd.concat(far_tail(one, **options) for one in ("sample", "smooth")), job.output.table)


run(main, globals()["snakemake"])

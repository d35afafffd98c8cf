from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scoring.scores import Scorer, as_tables


def main(job: Job) -> None:
    scorer = Scorer(
        job.wildcards.scenario, float(job.wildcards.rho), job.params.seed, **job.params.roc
    )
    scores, curves = as_tables(scorer.variables(read_table(job.input.counts)))
    write_table(scores, job.output.scores)
    write_table(curves, job.output.curves)


run(main, globals()["snakemake"])

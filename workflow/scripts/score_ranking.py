from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scoring.scores import Scorer, as_tables


def main(job: Job) -> None:
    scorer = Scorer(
        job.wildcards.scenario, float(job.wildcards.rho), job.params.seed, **job.params.roc
    )
    counts, ranking = read_table(job.input.counts), read_table(job.input.ranking)
    scores, curves = as_tables(scorer.ranking(counts, ranking, job.wildcards.ranking))
    write_table(scores, job.output.scores)
    write_table(curves, job.output.curves)


run(main, globals()["snakemake"])

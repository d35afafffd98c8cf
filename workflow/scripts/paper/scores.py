from voroedge.core.storage import read_joined, read_table, write_csv, write_table, write_text
from voroedge.jobs.run import Job, run_rule
from voroedge.paper.scoring import counts, ranking
from voroedge.paper.scoring.scores import Scorer, as_tables
from voroedge.tagging.ranked_bins import Plane, ranking_as_json


def count_variables(job: Job) -> None:
    write_table(counts.count_variables(map(read_table, job.input.cells)), job.output.counts)
    write_table(
        counts.summarize_experiments(map(read_table, job.input.cells)), job.output.experiments
    )


def count_plane(job: Job) -> None:
    plane = Plane(int(job.wildcards.bins), **job.params.plane)
    write_table(ranking.count_plane(map(read_table, job.input.cells), plane), job.output.counts)


def rank_bins(job: Job) -> None:
    write_table(ranking.rank_bins(read_table(job.input.counts)), job.output.ranking)


def average_ranks(job: Job) -> None:
    rankings = [read_table(path) for path in job.input.rankings]
    write_table(ranking.average_rankings(rankings), job.output.ranking)


def score_variables(job: Job) -> None:
    scorer = Scorer(
        job.wildcards.scenario, float(job.wildcards.rho), job.params.seed, **job.params.roc
    )
    scores, curves = as_tables(scorer.variables(read_table(job.input.counts)))
    write_table(scores, job.output.scores)
    write_table(curves, job.output.curves)


def score_ranking(job: Job) -> None:
    scorer = Scorer(
        job.wildcards.scenario, float(job.wildcards.rho), job.params.seed, **job.params.roc
    )
    tables = read_table(job.input.counts), read_table(job.input.ranking)
    scores, curves = as_tables(scorer.ranking(*tables, job.wildcards.ranking))
    write_table(scores, job.output.scores)
    write_table(curves, job.output.curves)


def collect_tables(job: Job) -> None:
    write_csv(read_joined(job.input.scores), job.output.gini)
    write_csv(read_joined(job.input.curves).drop(columns=["gini", "error"]), job.output.roc)


def bundle_ranking(job: Job) -> None:
    text = ranking_as_json(read_table(job.input.ranking), job.params.top_bins, job.params.made_from)
    write_text(text, job.output.ranking)


run_rule(globals())

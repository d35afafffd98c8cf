# From the cells to ranked bins, ROC curves and Gini values.


rule count_variables:
    """Edge and bulk cells in fine bins of each variable, and a summary of each experiment."""
    input:
        cells=cell_batches,
    output:
        counts=VARIABLE_COUNTS,
        experiments=EXPERIMENTS,
    log:
        "results/logs/count_variables/{scenario}/rho{rho}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(counting_cost),
    params:
        code=code_of("paper/scores"),
    script:
        "../../scripts/paper/scores.py"


rule count_plane:
    """Edge and bulk cells in one binning of the (relative_volume, rsd) plane."""
    input:
        cells=cell_batches,
    output:
        counts=PLANE_COUNTS,
    log:
        "results/logs/count_plane/{scenario}/rho{rho}/bins{bins}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(lambda wildcards: counting_cost(wildcards) + plane_cost(wildcards)),
    params:
        plane=lambda wildcards: SCENARIOS[wildcards.scenario]["plane"],
        code=code_of("paper/scores"),
    script:
        "../../scripts/paper/scores.py"


rule rank_bins:
    """Order the bins by their ratio of edge to bulk cells at one rho."""
    input:
        counts=PLANE_COUNTS,
    output:
        ranking=OWN_RANKING,
    log:
        "results/logs/rank_bins/{scenario}/rho{rho}/bins{bins}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("paper/scores"),
    script:
        "../../scripts/paper/scores.py"


rule average_ranks:
    """Each bin's mean rank over all values of rho."""
    input:
        rankings=lambda wildcards: expand(
            OWN_RANKING, rho=SCENARIOS[wildcards.scenario]["rho"], **wildcards
        ),
    output:
        ranking=AVERAGED_RANKING,
    log:
        "results/logs/average_ranks/{scenario}/bins{bins}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("paper/scores"),
    script:
        "../../scripts/paper/scores.py"


rule score_variables:
    """ROC curves and Gini values of the single variables."""
    input:
        counts=VARIABLE_COUNTS,
    output:
        scores=VARIABLE_SCORES,
        curves=VARIABLE_CURVES,
    log:
        "results/logs/score_variables/{scenario}/rho{rho}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(scoring_cost),
    params:
        roc=STUDY["roc"],
        seed=STUDY["seed"],
        code=code_of("paper/scores"),
    script:
        "../../scripts/paper/scores.py"


rule score_ranking:
    """ROC curves and Gini values of a ranking, in sample and held out."""
    input:
        counts=PLANE_COUNTS,
        ranking=ranking_to_score,
    output:
        scores=RANKING_SCORES,
        curves=RANKING_CURVES,
    log:
        "results/logs/score_ranking/{scenario}/rho{rho}/{ranking}_bins{bins}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(scoring_cost),
    params:
        roc=STUDY["roc"],
        seed=STUDY["seed"],
        code=code_of("paper/scores"),
    script:
        "../../scripts/paper/scores.py"


rule bundle_ranking:
    """Remake the ranking that `voroedge tag --tagger bins` uses. No default target needs this."""
    input:
        ranking=study_table("susy", "averaged_ranking"),
    output:
        ranking="results/rankings/ranking.json",
    log:
        "results/logs/bundle_ranking.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        top_bins=SCENARIOS["susy"]["top_bins"],
        made_from=sample_settings(SCENARIOS["susy"], "rho", "experiments") | {"seed": STUDY["seed"]},
        code=code_of("paper/scores"),
    script:
        "../../scripts/paper/scores.py"

rule collect_tables:
    """Every tagger's Gini value and ROC points."""
    input:
        scores=every_tagger(VARIABLE_SCORES, RANKING_SCORES),
        curves=every_tagger(VARIABLE_CURVES, RANKING_CURVES),
    output:
        gini=GINI_TABLE,
        roc=ROC_TABLE,
    log:
        "results/logs/collect_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("collect_tables"),
    script:
        "../scripts/collect_tables.py"


rule check_claims:
    """The paper's statements against this run."""
    input:
        unpack(claim_tables),
        scores=every_tagger(VARIABLE_SCORES, RANKING_SCORES),
    output:
        claims=CLAIMS_TABLE,
    log:
        "results/logs/check_claims.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(claims_cost),
    params:
        scenarios=claim_settings,
        seed=STUDY["seed"],
        code=code_of("check_claims"),
    script:
        "../scripts/check_claims.py"

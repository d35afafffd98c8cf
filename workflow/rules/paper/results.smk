# The figures and the tables.


rule draw_figure:
    """One figure, as PDF and PNG."""
    input:
        unpack(figure_tables),
    output:
        pdf="results/figures/{figure}.pdf",
        png=report(
            "results/figures/{figure}.png",
            caption="../../report/figure.rst",
            category=figure_section,
            labels={"figure": "{figure}"},
        ),
    log:
        "results/logs/draw_figure/{figure}.log",
    # Little waits for a figure, so they fill the cores that the last tables leave idle.
    priority: -1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(drawing_cost),
    params:
        number=lambda wildcards: drawing_of(wildcards).number,
        settings=figure_settings,
        seed=STUDY["seed"],
        code=code_of("paper/figures", draws=True),
    script:
        "../../scripts/paper/figures.py"


for number in NUMBERED:

    rule:
        name:
            number
        input:
            figure_files([name for name in FIGURES if DRAWINGS[name].number == number]),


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
        code=code_of("paper/scores"),
    script:
        "../../scripts/paper/scores.py"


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
        code=code_of("paper/claims"),
    script:
        "../../scripts/paper/claims.py"


rule show_table:
    """A table as a page, for the report."""
    input:
        table="results/tables/{table}.csv",
    output:
        page=report(
            TABLE_PAGE,
            caption="../../report/table.rst",
            category="Tables",
            labels=lambda wildcards: {"table": TABLE_TITLES[wildcards.table]},
        ),
    log:
        "results/logs/show_table/{table}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        title=lambda wildcards: TABLE_TITLES[wildcards.table],
        code=code_of("provenance"),
    script:
        "../../scripts/provenance.py"

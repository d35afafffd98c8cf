rule show_table:
    """A table as a page, for the report."""
    input:
        table="results/tables/{table}.csv",
    output:
        page=report(
            TABLE_PAGE,
            caption="../report/table.rst",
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
        code=code_of("show_table"),
    script:
        "../scripts/show_table.py"


rule write_manifest:
    """The config, the packages, and checksums of the run's inputs and results."""
    input:
        sources=source_files(),
        results=[*figure_files(FIGURES), *TABLES, *DATASET_RESULTS],
    output:
        manifest=report(
            MANIFEST,
            caption="../report/manifest.rst",
            category="Tables",
            labels={"table": "Manifest"},
        ),
    log:
        "results/logs/write_manifest.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        config=STUDY,
        code=code_of("write_manifest"),
    script:
        "../scripts/write_manifest.py"

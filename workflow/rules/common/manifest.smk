rule write_manifest:
    """The config, the packages, and checksums of the run's inputs and results."""
    input:
        sources=sorted({*source_files(), *dataset_sources()}),
        results=[*figure_files(FIGURES), *TABLES, *DATASET_RESULTS],
    output:
        manifest=report(
            MANIFEST,
            caption="../../report/manifest.rst",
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
        step="write_manifest",
        code=code_of("provenance"),
    script:
        "../../scripts/provenance.py"

# The events that the scenarios draw on.


use rule generate_partons as generate_source with:
    input:
        process_files(
            GRIDPACK, request_of=lambda wildcards: madgraph_request(STUDY, wildcards.pool)
        ),
    output:
        partons=MADGRAPH_EVENTS,
        provenance=MADGRAPH_EVENTS.replace(".lhe.gz", ".json"),
    log:
        "results/logs/generate_source/{pool}/{batch}.log",
    resources:
        **resources_for(batch_cost(STUDY["madgraph"], 0.005)),
    params:
        step="generate_partons",
        settings=batch_settings("madgraph", events=STUDY["madgraph"]["batch_events"]),


rule run_pythia:
    """Parton-level ttbar or signal events, as an LHE file."""
    output:
        events=PYTHIA_EVENTS,
    log:
        "results/logs/run_pythia/{pool}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(pythia_cost),
    params:
        request=lambda wildcards: pythia_request(STUDY, wildcards.pool),
        code=code_of("paper/sources"),
    script:
        "../../scripts/paper/sources.py"


rule read_events:
    """Select a source's events and turn them into rows of squared masses."""
    input:
        files=event_files,
    output:
        rows=SOURCE_ROWS,
    log:
        "results/logs/read_events/{pool}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(lambda wildcards: reading_cost(sources_of(wildcards.pool))),
    params:
        seed=STUDY["seed"],
        files=source_stamps,
        shuffle=lambda wildcards: isinstance(source_of(wildcards.pool), list),
        masses=lambda wildcards: None if wildcards.pool == "ttbar" else SCENARIOS["susy"]["masses"],
        code=code_of("paper/sources"),
    script:
        "../../scripts/paper/sources.py"


if isinstance(SOURCES["signal"], list):

    ruleorder: share_signal > read_events

    rule share_signal:
        """Give each rho its own part of the user's signal, after the part that ttbar took."""
        input:
            rows=SOURCE_ROWS.format(pool="signal"),
            ttbar=study_table("ttbar", "sample"),
        output:
            rows="results/events/signal_rho{rho}.parquet",
        log:
            "results/logs/share_signal/rho{rho}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **resources_for(reading_cost(SOURCES["signal"])),
        params:
            settings=sample_settings(SCENARIOS["susy"], "rho", "experiments"),
            code=code_of("paper/sources"),
        script:
            "../../scripts/paper/sources.py"


rule bundle_ttbar:
    """Remake the package's ttbar sample. No default target needs this."""
    input:
        events=PYTHIA_EVENTS.format(pool="ttbar"),
    output:
        root="results/events/ttbar.root",
    log:
        "results/logs/bundle_ttbar.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(200, 10)),
    params:
        code=code_of("paper/sources"),
    script:
        "../../scripts/paper/sources.py"

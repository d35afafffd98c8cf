# The trials of the methods, and the events that they draw on.


rule draw_ttbar:
    """A part of the ttbar rows that the extensions share."""
    input:
        TTBAR_FILES,
    output:
        rows=TTBAR_ROWS,
    log:
        "results/logs/draw_ttbar/{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(reading_cost(TTBAR_FILES) + Cost(200, 40)),
    params:
        request=ttbar_request,
        files=stamps(TTBAR_FILES),
        seed=STUDY["seed"],
        code=code_of("validation/selection"),
    script:
        "../../scripts/validation/selection.py"


rule select_events:
    """A sample's selected events after a detector, in one small file."""
    input:
        lambda wildcards: selection_files(SELECTIONS[wildcards.selection], wildcards.sample),
    output:
        events=SELECTED,
    log:
        "results/logs/select_events/{selection}/{sample}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(level_cost),
    params:
        cuts=selection_cuts,
        code=code_of("validation/selection"),
    script:
        "../../scripts/validation/selection.py"


rule run_trials:
    """A batch of one case's pseudo-experiments."""
    input:
        case_files,
    output:
        rows=TRIALS,
    log:
        "results/logs/run_trials/{folder}/{topic}/{case}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(trial_cost),
    params:
        measure=lambda wildcards: case_of(wildcards).measure,
        key=lambda wildcards: list(case_of(wildcards).key),
        settings=lambda wildcards: case_of(wildcards).settings,
        labels=lambda wildcards: case_of(wildcards).labels,
        seed=STUDY["seed"],
        code=trial_code,
    script:
        "../../scripts/validation/trials.py"

rule generate_samples:
    """The points of a batch of pseudo-experiments."""
    input:
        unpack(pools),
    output:
        samples=SAMPLES,
    log:
        "results/logs/generate_samples/{scenario}/rho{rho}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(sampling_cost),
    params:
        settings=scenario_params,
        seed=STUDY["seed"],
        code=code_of("generate_samples"),
    script:
        "../scripts/generate_samples.py"


rule generate_slices:
    """Signal events on planes of fixed xi_13."""
    output:
        sample=SLICE_SAMPLE,
    log:
        "results/logs/generate_slices.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=sample_settings(SCENARIOS["samosa"], "slices", "slice_events"),
        seed=STUDY["seed"],
        code=code_of("generate_slices"),
    script:
        "../scripts/generate_slices.py"

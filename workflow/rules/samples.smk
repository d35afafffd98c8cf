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
    params:
        settings=scenario_params,
        seed=STUDY["seed"],
    script:
        "../scripts/generate_samples.py"


rule generate_slices:
    """Signal events on planes of fixed xi_13."""
    output:
        sample=SLICE_SAMPLE,
    log:
        "results/logs/generate_slices.log",
    conda:
        ENVIRONMENT
    params:
        settings=sample_settings(SCENARIOS["samosa"], "slices", "slice_events"),
        seed=STUDY["seed"],
    script:
        "../scripts/generate_slices.py"

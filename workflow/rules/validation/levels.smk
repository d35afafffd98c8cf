# The taggers and the cascade's jet at each level of the simulation, and behind each detector.


rule select_level:
    """A sample's rows of squared masses at one level, with their cut flow."""
    input:
        files=level_files,
    output:
        rows=LEVEL_ROWS,
    log:
        "results/logs/select_level/{sample}/{level}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(level_cost),
    params:
        step="select_level",
        code=code_of("validation/levels"),
    script:
        "../../scripts/validation/levels.py"


rule tag_level:
    """A spectrum over ttbar at one level: its points, slices, Gini values and ROC curves."""
    input:
        signal=LEVEL_ROWS.replace("{sample}", "{spectrum}"),
        ttbar=LEVEL_ROWS.replace("{sample}", COLLIDER["background"]),
        files=with_background,
    output:
        **{step: LEVEL_STEP[step] for step in ("sample", "polygons", "scores", "curves")},
    log:
        "results/logs/tag_level/{spectrum}/{level}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(COLLIDER_COST),
    params:
        settings=collider_settings,
        experiments=COLLIDER["experiments"],
        scan=COLLIDER["scan"],
        seed=STUDY["seed"],
        step="tag_level",
        code=code_of("validation/levels"),
    script:
        "../../scripts/validation/levels.py"


use rule tag_level as tag_further_spectrum with:
    output:
        scores=LEVEL_STEP["further"],
    log:
        "results/logs/tag_further_spectrum/{spectrum}/{level}.log",
    params:
        scan=COLLIDER["scan"] | {"experiments": []},


rule follow_quarks:
    """The rank and the response of the cascade's jet in each selected event."""
    input:
        files=level_files,
        truths=lambda wildcards: batches_of(wildcards.spectrum, TRUTH),
    output:
        fates=LEVEL_STEP["fates"],
    log:
        "results/logs/follow_quarks/{spectrum}/{level}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(level_cost),
    params:
        code=code_of("validation/levels"),
    script:
        "../../scripts/validation/levels.py"


use rule select_level as select_compared with:
    output:
        rows=COMPARED_ROWS,
    log:
        "results/logs/select_compared/{detector}/{sample}/{level}.log",


use rule tag_level as tag_compared with:
    input:
        signal=COMPARED_ROWS.replace("{sample}", "{spectrum}"),
        ttbar=COMPARED_ROWS.replace("{sample}", COLLIDER["background"]),
        files=with_background,
    output:
        scores=COMPARED_SCORES,
    log:
        "results/logs/tag_compared/{detector}/{spectrum}/{level}.log",
    params:
        settings=lambda wildcards: collider_settings(wildcards) | COLLIDER["detectors"],
        scan={"rho": [1], "experiments": []},

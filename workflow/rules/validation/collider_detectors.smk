# The detectors side by side on the same events, and the backgrounds of a signal region.


use rule select_level as select_compared with:
    input:
        files=compared_files,
    output:
        rows=COMPARED["rows"],
    log:
        "results/logs/select_compared/{detector}/{sample}/{level}.log",


use rule tag_level as tag_compared with:
    input:
        signal=COMPARED["rows"].replace("{sample}", "{spectrum}"),
        ttbar=COMPARED["rows"].replace("{sample}", COLLIDER["background"]),
        files=with_background(compared_files),
    output:
        scores=COMPARED["scores"],
    log:
        "results/logs/tag_compared/{detector}/{spectrum}/{level}.log",
    params:
        settings=lambda wildcards: collider_settings(wildcards) | COLLIDER["detectors"],
        experiments=COLLIDER["experiments"],
        scan={"rho": [1], "experiments": []},
        seed=STUDY["seed"],
        step="tag_level",
        code=code_of("validation/levels"),


use rule pool_selected as pool_compared with:
    input:
        files=compared_files,
    output:
        pool=COMPARED["pool"],
    log:
        "results/logs/pool_compared/{detector}/{sample}.log",


use rule fit_small_samples as fit_compared with:
    input:
        pools=expand(COMPARED["pool"], sample=COLLIDER_SAMPLES, allow_missing=True),
    output:
        rows=COMPARED["fits"],
    log:
        "results/logs/fit_compared/{detector}/{spectrum}.log",
    params:
        kind="compared",
        settings=COMPARED_FIT_SETTINGS,
        step="try_fits",
        code=code_of("validation/fits"),


rule sum_up_detectors:
    """Their tables and their figure."""
    input:
        **{step: every_detector(step) for step in ("rows", "scores", "fits")},
    output:
        **DETECTOR_TABLES,
        pdf="results/collider/detectors.pdf",
        png=report(
            "results/collider/detectors.png",
            caption="../../report/collider.rst",
            category="Through a detector",
            labels={"figure": "detectors"},
        ),
    log:
        "results/logs/sum_up_detectors.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 10)),
    params:
        detectors={
            name: {key: one[key] for key in ("card", "pile_up") if key in one}
            for name, one in DETECTORS.items()
        },
        code=code_of("validation/levels", draws=True),
    script:
        "../../scripts/validation/levels.py"


rule sum_up_backgrounds:
    """What each background gives in a signal region."""
    input:
        REGION_FILES,
    output:
        table=BACKGROUND_TABLE,
    log:
        "results/logs/sum_up_backgrounds.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(400, 60)),
    params:
        region=REGION,
        processes={name: SAMPLE_REQUESTS[name]["process"] for name in REGION["backgrounds"]},
        code=code_of("validation/levels"),
    script:
        "../../scripts/validation/levels.py"

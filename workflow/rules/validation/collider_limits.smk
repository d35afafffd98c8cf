# The limits and the projections on events from the detector, for the target `collider`.


use rule pool_selected as pool_for_limits with:
    output:
        pool=LIMIT_POOL,
    log:
        "results/logs/pool_for_limits/{region}/{sample}.log",
    params:
        cuts=lambda wildcards: LIMIT_REGIONS[wildcards.region].get("cuts", {}),
        step="pool_selected",
        code=code_of("validation/levels"),


rule try_limits:
    """Limits on many samples of one region, with an injected signal or without."""
    input:
        pools=expand(LIMIT_POOL, sample=LIMIT_SAMPLES, allow_missing=True),
    output:
        rows=LIMIT_TRIALS["coverage"],
    log:
        "results/logs/try_limits/{region}/{truth}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(700, 20 * LIMITS["samples"])),
    params:
        settings=LIMITS,
        seed=STUDY["seed"],
        step="try_limits",
        code=code_of("validation/limits"),
    script:
        "../../scripts/validation/limits.py"


use rule try_limits as compare_limits with:
    input:
        pools=expand(
            LIMIT_POOL, sample=[*FITS["spectra"], BACKGROUNDS["ttbar"]], allow_missing=True
        ),
    output:
        rows=LIMIT_TRIALS["gains"],
    log:
        "results/logs/compare_limits/{region}.log",
    resources:
        **resources_for(Cost(900, 300)),


use rule try_limits as try_projection with:
    input:
        pools=expand(SELECTED, sample=LIMIT_SAMPLES),
    output:
        rows=LIMIT_TRIALS["projections"],
    log:
        "results/logs/try_projection/{place}.log",
    resources:
        **resources_for(Cost(900, 600)),


rule sum_up_limits:
    """Their three tables."""
    input:
        coverage=expand(LIMIT_TRIALS["coverage"], region=LIMIT_REGIONS, truth=["none", "signal"]),
        gains=expand(LIMIT_TRIALS["gains"], region=LIMIT_REGIONS),
        projections=expand(
            LIMIT_TRIALS["projections"], place=range(len(LIMITS["projections"]["sizes"]))
        ),
    output:
        **LIMIT_TABLES,
    log:
        "results/logs/sum_up_limits.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 10)),
    params:
        code=code_of("validation/limits"),
    script:
        "../../scripts/validation/limits.py"

# Further series of fits, for the target `collider`: other decays, regions and detectors.


use rule pool_selected as pool_for_series with:
    input:
        files=series_files,
    output:
        pool=SERIES_POOL,
    log:
        "results/logs/pool_for_series/{series}/{sample}.log",
    params:
        cuts=lambda wildcards: SERIES[wildcards.series].get("cuts", {}),
        step="pool_selected",
        code=code_of("validation/levels"),


use rule fit_small_samples as fit_series with:
    input:
        pools=series_pools,
    output:
        rows=SERIES_TRIALS,
    log:
        "results/logs/fit_series/{series}/{spectrum}.log",
    params:
        kind="series",
        settings=series_settings,
        step="try_fits",
        code=code_of("validation/fits"),


rule sum_up_series:
    """Their tables, with the small samples as one more series."""
    input:
        expand(FIT_TRIALS["small"], spectrum=FITS["spectra"]),
        [
            SERIES_TRIALS.format(series=name, spectrum=spectrum)
            for name, series in SERIES.items()
            for spectrum in series["spectra"]
        ],
    output:
        **SERIES_TABLES,
    log:
        "results/logs/sum_up_series.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 10)),
    params:
        code=code_of("validation/fits"),
    script:
        "../../scripts/validation/fits.py"

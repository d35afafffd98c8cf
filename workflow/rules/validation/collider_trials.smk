# The commands themselves on events from the detector, for the target `collider`.


rule pool_selected:
    """A sample's selected events after the detector, in one small file."""
    input:
        files=lambda wildcards: batches_of(wildcards.sample, LEVEL_EVENTS["detector"]),
    output:
        pool=SELECTED,
    log:
        "results/logs/pool_selected/{sample}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(level_cost),
    params:
        step="pool_selected",
        code=code_of("validation/levels"),
    script:
        "../../scripts/validation/levels.py"


rule fit_small_samples:
    """A spectrum's separate samples, for the intervals' coverage."""
    input:
        pools=FIT_POOLS,
    output:
        rows=FIT_TRIALS["small"],
    log:
        "results/logs/fit_small_samples/{spectrum}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(800, 30 * FITS["samples"])),
    params:
        kind="small",
        settings=FIT_SETTINGS,
        step="try_fits",
        code=code_of("validation/fits"),
    script:
        "../../scripts/validation/fits.py"


use rule fit_small_samples as fit_large_sample with:
    output:
        rows=FIT_TRIALS["large"],
        png=report(
            FIT_PICTURE,
            caption="../../report/collider.rst",
            category="Through a detector",
            labels={"figure": "{spectrum}, mass fit"},
        ),
    log:
        "results/logs/fit_large_sample/{spectrum}.log",
    resources:
        **resources_for(Cost(1000, 300)),
    params:
        kind="large",
        settings=FIT_SETTINGS,
        step="try_fits",
        code=code_of("validation/fits", draws=True),


use rule fit_small_samples as fit_without_signal with:
    output:
        rows=FIT_TRIALS["null"],
    log:
        "results/logs/fit_without_signal.log",
    resources:
        **resources_for(Cost(800, 12 * FITS["no_signal"]["samples"])),
    params:
        kind="null",
        settings=FIT_SETTINGS,
        seed=STUDY["seed"],
        step="try_fits",
        code=code_of("validation/fits"),


rule sum_up_fits:
    """Their three tables and their figure."""
    input:
        trials=[
            *expand(FIT_TRIALS["small"], spectrum=FITS["spectra"]),
            *expand(FIT_TRIALS["large"], spectrum=LARGE_FITS),
            FIT_TRIALS["null"],
        ],
    output:
        **FIT_TABLES,
        pdf="results/collider/fits.pdf",
        png=report(
            "results/collider/fits.png",
            caption="../../report/collider.rst",
            category="Through a detector",
            labels={"figure": "fits"},
        ),
    log:
        "results/logs/sum_up_fits.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 10)),
    params:
        code=code_of("validation/fits", draws=True),
    script:
        "../../scripts/validation/fits.py"


rule search_with_signal:
    """The significance of ever more of a spectrum's events among ttbar."""
    input:
        pools=expand(SELECTED, sample=["{spectrum}", BACKGROUNDS["ttbar"]]),
    output:
        rows=SEARCH_TRIALS["signal"],
    log:
        "results/logs/search_with_signal/{spectrum}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(700, 15 * SEARCHES["tries"] * len(SEARCHES["signal_events"]))),
    params:
        settings=SEARCHES | BACKGROUNDS,
        seed=STUDY["seed"],
        step="try_searches",
        code=code_of("validation/searches"),
    script:
        "../../scripts/validation/searches.py"


use rule search_with_signal as search_without_signal with:
    input:
        pools=expand(SELECTED, sample=BACKGROUNDS.values()),
    output:
        rows=SEARCH_TRIALS["null"],
    log:
        "results/logs/search_without_signal/{z_jets}.log",
    resources:
        **resources_for(Cost(700, 3 * SEARCHES["no_signal"]["samples"])),


rule sum_up_searches:
    """Their table and their figure."""
    input:
        trials=[
            *expand(SEARCH_TRIALS["signal"], spectrum=COLLIDER["spectra"]),
            *expand(SEARCH_TRIALS["null"], z_jets=SEARCHES["no_signal"]["z_jets"]),
        ],
    output:
        table="results/collider/significance.csv",
        pdf="results/collider/significance.pdf",
        png=report(
            "results/collider/significance.png",
            caption="../../report/collider.rst",
            category="Through a detector",
            labels={"figure": "significance"},
        ),
    log:
        "results/logs/sum_up_searches.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 10)),
    params:
        code=code_of("validation/searches", draws=True),
    script:
        "../../scripts/validation/searches.py"


rule search_region:
    """The significance of samples of one size from all the backgrounds of a region."""
    input:
        lambda wildcards: ALARM_FILES[wildcards.region],
    output:
        rows=ALARM_TRIALS,
    log:
        "results/logs/search_region/{region}/{events}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(900, 60 + 4 * FALSE_ALARMS["samples"])),
    params:
        settings={key: FALSE_ALARMS[key] for key in ("samples", "nulls", "triggers")},
        region=lambda wildcards: ALARM_REGIONS[wildcards.region],
        seed=STUDY["seed"],
        code=code_of("validation/searches"),
    script:
        "../../scripts/validation/searches.py"


rule sum_up_false_alarms:
    """Their table."""
    input:
        expand(ALARM_TRIALS, region=ALARM_REGIONS, events=FALSE_ALARMS["events"]),
    output:
        table=ALARM_TABLE,
    log:
        "results/logs/sum_up_false_alarms.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 10)),
    params:
        code=code_of("validation/searches"),
    script:
        "../../scripts/validation/searches.py"

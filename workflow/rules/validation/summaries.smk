# From the trials' rows to the tables and figures.


for name, made in SUMMARIES.items():

    rule:
        """A topic's tables, and its figure."""
        name:
            f"sum_up_{name}"
        input:
            **made["input"],
        output:
            **summary_outputs(name),
        log:
            f"results/logs/sum_up_{name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **resources_for(Cost(300, 10)),
        params:
            settings=made["settings"],
            code=code_of("validation/summaries", draws=True),
        script:
            "../../scripts/validation/summaries.py"


rule sum_up_backgrounds:
    """What each background gives in a signal region."""
    input:
        detector_files(COLLIDER["region"]["backgrounds"]),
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
        region=COLLIDER["region"],
        processes={
            name: SAMPLE_REQUESTS[name]["process"] for name in COLLIDER["region"]["backgrounds"]
        },
        code=code_of("validation/selection"),
    script:
        "../../scripts/validation/selection.py"


rule draw_level:
    """Slices like figure 21's."""
    input:
        sample=LEVEL_STEP["sample"],
        polygons=LEVEL_STEP["polygons"],
    output:
        pdf=f"{SLICES}.pdf",
        png=in_report(f"{SLICES}.png", "{spectrum}, {level}, {tagger}"),
    log:
        "results/logs/draw_level/{spectrum}_{level}_{tagger}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(COLLIDER_COST),
    params:
        settings=collider_settings,
        code=code_of("validation/summaries", draws=True),
    script:
        "../../scripts/validation/summaries.py"


rule draw_fit:
    """What `voroedge fit --plot` draws for one sample."""
    output:
        pdf="results/extensions/fit.pdf",
        png=in_report("results/extensions/fit.png", "fit"),
    log:
        "results/logs/draw_fit.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 40)),
    params:
        sample=cascade_sample(STUDY, "uniform", EXTENSIONS["detector"]["rho"]["uniform"]),
        seed=STUDY["seed"],
        code=code_of("validation/fits", draws=True),
    script:
        "../../scripts/validation/fits.py"


rule draw_large_fit:
    """The same for a spectrum's large sample of simulated events, with as much ttbar."""
    input:
        expand(SELECTED, selection=DEFAULT, sample=["{spectrum}", COLLIDER["background"]]),
    output:
        png=in_report(FIT_PICTURE, "{spectrum}, mass fit"),
    log:
        "results/logs/draw_large_fit/{spectrum}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(1000, 60)),
    params:
        settings=lambda wildcards: CASES["collider/steps"]["large_fits"][
            wildcards.spectrum
        ].settings,
        code=code_of("validation/fits", draws=True),
    script:
        "../../scripts/validation/fits.py"


use rule write_manifest as write_extension_manifest with:
    input:
        sources=TTBAR_FILES,
        results=EXTENSION_RESULTS,
    output:
        manifest=EXTENSION_MANIFEST,
    log:
        "results/logs/write_extension_manifest.log",


use rule write_manifest as write_collider_manifest with:
    input:
        sources=collider_sources,
        results=COLLIDER_RESULTS,
    output:
        manifest=COLLIDER_MANIFEST,
    log:
        "results/logs/write_collider_manifest.log",


rule renew_manual:
    """The manual's tables of measurements, written into its pages."""
    input:
        **{
            name: [SUMMARIES["series"]["output"][name]]
            for name in ("verdicts", "coverage", "misses")
        },
        signal_tagger=every_level("scores", ["detector"]) + FURTHER_SCORES,
        large_fits=trials_of("large_fits"),
        false_alarms=[SUMMARIES["false_alarms"]["output"]["false_alarms"]],
        edges=[SUMMARIES["edges"]["output"]["edges"]],
        chains=[SUMMARIES["chains"]["output"]["chains"]],
        limit_coverage=[SUMMARIES["limits"]["output"]["coverage"]],
        limit_gains=[SUMMARIES["limits"]["output"]["gains"]],
        projections=[SUMMARIES["limits"]["output"]["projections"]],
    output:
        touch("results/collider/steps/manual_renewed"),
    log:
        "results/logs/renew_manual.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        docs=str(ROOT / "docs"),
        code=code_of("validation/summaries"),
    script:
        "../../scripts/validation/summaries.py"

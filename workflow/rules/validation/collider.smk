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
        files=with_background(level_files),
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
        scores=FURTHER_SCORES,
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


rule sum_up_collider:
    """The five tables."""
    input:
        **{step: every_level(step) for step in ("scores", "curves", "fates")},
        further=expand(FURTHER_SCORES, spectrum=FURTHER_SPECTRA, level="detector"),
        rows=expand(LEVEL_ROWS, sample=COLLIDER_SAMPLES, level=LEVELS),
        provenances=expand(
            LEVEL_PROVENANCE["detector"], sample=COLLIDER_SAMPLES, batch=0, suffix=""
        ),
    output:
        **COLLIDER_TABLES,
    log:
        "results/logs/sum_up_collider.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(200, 10)),
    params:
        samples=COLLIDER_SAMPLES,
        code=code_of("validation/levels"),
    script:
        "../../scripts/validation/levels.py"


rule draw_level:
    """Slices like figure 21's."""
    input:
        sample=LEVEL_STEP["sample"],
        polygons=LEVEL_STEP["polygons"],
    output:
        pdf=COLLIDER_SLICES["pdf"],
        png=report(
            COLLIDER_SLICES["png"],
            caption="../../report/collider.rst",
            category="Through a detector",
            labels={"figure": "{spectrum}, {level}, {tagger}"},
        ),
    log:
        "results/logs/draw_level/{spectrum}_{level}_{tagger}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(COLLIDER_COST),
    params:
        settings=collider_settings,
        code=code_of("validation/levels", draws=True),
    script:
        "../../scripts/validation/levels.py"


rule draw_collider:
    """A figure of all spectra and levels."""
    input:
        unpack(
            lambda wildcards: {
                step: every_level(step) for step in COLLIDER_FIGURES[wildcards.name]
            }
        ),
    output:
        pdf="results/collider/{name,roc|scan|jets}.pdf",
        png=report(
            "results/collider/{name,roc|scan|jets}.png",
            caption="../../report/collider.rst",
            category="Through a detector",
            labels={"figure": "{name}"},
        ),
    log:
        "results/logs/draw_collider/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(200, 10)),
    params:
        code=code_of("validation/levels", draws=True),
    script:
        "../../scripts/validation/levels.py"


use rule write_manifest as write_collider_manifest with:
    input:
        sources=[
            path
            for sample in COLLIDER_SAMPLES
            for path in batches_of(sample, *LEVEL_EVENTS.values())
        ]
        + FIT_POOLS
        + REGION_FILES
        + [path for files in ALARM_FILES.values() for path in files]
        + every_detector("rows"),
        results=COLLIDER_RESULTS,
    output:
        manifest=COLLIDER_MANIFEST,
    log:
        "results/logs/write_collider_manifest.log",


rule renew_manual:
    """The manual's tables of measurements, written into its pages."""
    input:
        signal_tagger=[
            *expand(LEVEL_STEP["scores"], spectrum=COLLIDER["spectra"], level="detector"),
            *expand(FURTHER_SCORES, spectrum=FURTHER_SPECTRA, level="detector"),
        ],
        large_fits=expand(FIT_TRIALS["large"], spectrum=LARGE_FITS),
        verdicts=[SERIES_TABLES["verdicts"]],
        coverage=[SERIES_TABLES["coverage"]],
        misses=[SERIES_TABLES["misses"]],
        limit_coverage=[LIMIT_TABLES["coverage"]],
        limit_gains=[LIMIT_TABLES["gains"]],
        projections=[LIMIT_TABLES["projections"]],
    output:
        touch("results/collider/steps/manual_renewed"),
    log:
        "results/logs/renew_manual.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        docs=str(ROOT / "docs"),
        code=code_of("validation/levels"),
    script:
        "../../scripts/validation/levels.py"

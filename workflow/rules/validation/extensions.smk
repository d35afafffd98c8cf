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
        code=code_of("validation/extensions"),
    script:
        "../../scripts/validation/extensions.py"


for tagger_job, names in tagger_jobs(CASES["taggers"]).items():

    rule:
        """The Gini values of a few related cases."""
        name:
            f"try_taggers_{tagger_job}"
        input:
            ttbar_of(CASES["taggers"][names[0]]),
        output:
            trials_of("taggers", names),
        log:
            f"results/logs/try_taggers/{tagger_job}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **resources_for(taggers_cost(names)),
        params:
            cases=[CASES["taggers"][name] for name in names],
            seed=STUDY["seed"],
            code=code_of("validation/extensions"),
        script:
            "../../scripts/validation/extensions.py"


rule try_significance:
    """The significance of each sample of a batch."""
    input:
        ttbar_for("significance"),
    output:
        rows=TRIALS.replace("{task}", "significance"),
    log:
        "results/logs/try_significance/{case}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(trials_cost("significance", Cost(2500, 5))),
    params:
        case=case_of("significance"),
        seed=STUDY["seed"],
        code=code_of("validation/extensions"),
    script:
        "../../scripts/validation/extensions.py"


rule count_far_tail:
    """The far tail's z against a count of plain null experiments."""
    output:
        table=FAR_TAIL,
    log:
        "results/logs/count_far_tail.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(400, 30 + EXTENSIONS["significance"]["far_tail"]["nulls"] / 200)),
    params:
        settings=EXTENSIONS["significance"]["far_tail"],
        seed=STUDY["seed"],
        code=code_of("validation/extensions"),
    script:
        "../../scripts/validation/extensions.py"


rule try_masses:
    """The masses from each sample of a batch."""
    input:
        ttbar_for("masses"),
    output:
        rows=TRIALS.replace("{task}", "masses"),
    log:
        "results/logs/try_masses/{case}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(trials_cost("masses", Cost(5000, 300))),
    params:
        case=case_of("masses"),
        seed=STUDY["seed"],
        code=code_of("validation/extensions"),
    script:
        "../../scripts/validation/extensions.py"


rule sum_up_extensions:
    """The four tables."""
    input:
        **{task: trials_of(task) for task in CASES},
    output:
        **{topic: TOPIC_TABLE.format(topic=topic) for topic in TOPICS},
    log:
        "results/logs/sum_up_extensions.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        detectors=EXTENSIONS["detectors"],
        code=code_of("validation/extensions"),
    script:
        "../../scripts/validation/extensions.py"


rule draw_extension:
    """The figure of one table."""
    input:
        unpack(topic_tables),
    output:
        pdf="results/extensions/{topic}.pdf",
        png=report(
            "results/extensions/{topic}.png",
            caption="../../report/extension.rst",
            category="Beyond the paper",
            labels={"figure": "{topic}"},
        ),
    log:
        "results/logs/draw_extension/{topic}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=EXTENSIONS,
        seed=STUDY["seed"],
        code=code_of("validation/extensions", draws=True),
    script:
        "../../scripts/validation/extensions.py"


rule draw_fit:
    """What `voroedge fit --plot` draws for one sample."""
    output:
        pdf="results/extensions/fit.pdf",
        png=report(
            "results/extensions/fit.png",
            caption="../../report/extension.rst",
            category="Beyond the paper",
            labels={"figure": "fit"},
        ),
    log:
        "results/logs/draw_fit.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 40)),
    params:
        case=FIT_EXAMPLE,
        seed=STUDY["seed"],
        code=code_of("validation/extensions", draws=True),
    script:
        "../../scripts/validation/extensions.py"


use rule write_manifest as write_extension_manifest with:
    input:
        sources=TTBAR_FILES,
        results=EXTENSION_RESULTS,
    output:
        manifest=EXTENSION_MANIFEST,
    log:
        "results/logs/write_extension_manifest.log",

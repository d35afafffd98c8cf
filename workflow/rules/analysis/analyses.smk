# A user's own analyses, from their files to a report.


rule skim_file:
    """All that any region needs of one input file."""
    input:
        skim_inputs,
    output:
        skim=SKIM,
    log:
        "results/logs/skim/{skim}.log",
    wildcard_constraints:
        skim=skim_names(are_remote=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(400, 300)),
    params:
        file=lambda wildcards: SKIMS[wildcards.skim][0],
        reading=lambda wildcards: SKIMS[wildcards.skim][1],
        address=address_of,
        versions=lambda wildcards: versions_of(wildcards.skim),
        step="skim_file",
        code=code_of("analysis/skims"),
    script:
        "../../scripts/analysis/skims.py"


use rule skim_file as skim_address with:
    wildcard_constraints:
        skim=skim_names(are_remote=True),
    retries: 3


rule count_yields:
    """Each sample's cut flow, yield and distributions in one region."""
    input:
        unpack(question_inputs),
        now=unless_recorded(OF_A_REGION.replace("{question}", "yields.json"), question_digest),
    output:
        **with_figures(OF_A_REGION.replace("{question}", "yields")),
    log:
        "results/logs/analyses/{analysis}/{region}/yields.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(question_cost),
    params:
        settings=question_settings,
        versions=question_versions,
        digest=question_digest,
    script:
        "../../scripts/analysis/questions.py"


rule ask_the_data:
    """The boundary, the significance or the masses in one region."""
    input:
        unpack(question_inputs),
        now=unless_recorded(f"{OF_A_REGION}.json", question_digest),
    output:
        **with_figures(OF_A_REGION),
    log:
        "results/logs/analyses/{analysis}/{region}/{question}.log",
    wildcard_constraints:
        question="boundary|significance|masses",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(question_cost),
    params:
        settings=question_settings,
        versions=question_versions,
        step="answer_question",
        digest=question_digest,
    script:
        "../../scripts/analysis/questions.py"


use rule ask_the_data as ask_of_a_signal with:
    input:
        unpack(question_inputs),
        now=unless_recorded(f"{OF_A_SIGNAL}.json", question_digest),
    output:
        **with_figures(OF_A_SIGNAL),
        bins=f"{OF_A_SIGNAL}.bins.json",
    log:
        "results/logs/analyses/{analysis}/{region}/{signal}/{question}.log",
    wildcard_constraints:
        question="limit|reach",


rule draw_plane:
    """The exclusion contours, and the limit of each point."""
    input:
        answers_of,
        unless_recorded(PLANE["png"], report_digest),
    output:
        **PLANE,
    log:
        "results/logs/analyses/{analysis}/plane.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(300, 15)),
    params:
        settings=lambda wildcards: ANALYSES[wildcards.analysis].settings,
        digest=report_digest,
    script:
        "../../scripts/analysis/report.py"


rule measure_gain:
    """What Voronoi regions would add to the bins of a published search."""
    input:
        unpack(question_inputs),
        now=unless_recorded(GAIN["png"], question_digest),
    output:
        **GAIN,
    log:
        "results/logs/analyses/{analysis}/gain.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(question_cost),
    params:
        settings=question_settings,
        versions=question_versions,
        digest=question_digest,
        code=code_of("analysis/gain", draws=True),
    script:
        "../../scripts/analysis/gain.py"


rule write_report:
    """The page, and what a paper needs: LaTeX tables, workspaces and a HEPData submission."""
    input:
        answers_of,
        plane_of,
        unless_recorded(REPORT, report_digest),
    output:
        report=REPORT,
        tables="results/analyses/{analysis}/tables.tex",
        hepdata="results/analyses/{analysis}/hepdata.tar.gz",
        summary=multiext("results/analyses/{analysis}/summary", ".png", ".pdf"),
        pulls=multiext("results/analyses/{analysis}/pulls", ".png", ".pdf"),
        workspaces=directory("results/analyses/{analysis}/workspaces"),
    log:
        "results/logs/analyses/{analysis}/report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(400, 30)),
    params:
        settings=lambda wildcards: ANALYSES[wildcards.analysis].settings,
        digest=report_digest,
    script:
        "../../scripts/analysis/report.py"

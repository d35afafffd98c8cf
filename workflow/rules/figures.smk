rule draw_figure:
    """One figure, as PDF and PNG."""
    input:
        unpack(figure_tables),
    output:
        pdf="results/figures/{figure}.pdf",
        png=report(
            "results/figures/{figure}.png",
            caption="../report/figure.rst",
            category=figure_section,
            labels={"figure": "{figure}"},
        ),
    log:
        "results/logs/draw_figure/{figure}.log",
    # Little waits for a figure, so they fill the cores that the last tables leave idle.
    priority: -1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(drawing_cost),
    params:
        settings=figure_settings,
        seed=STUDY["seed"],
        code=code_of("draw_figure", draws=True),
    script:
        "../scripts/draw_figure.py"

rule draw_figure:
    """One figure, as PDF and PNG."""
    input:
        unpack(figure_tables),
    output:
        pdf="results/figures/{figure}.pdf",
        png="results/figures/{figure}.png",
    log:
        "results/logs/draw_figure/{figure}.log",
    conda:
        ENVIRONMENT
    params:
        settings=figure_settings,
    script:
        "../scripts/draw_figure.py"

rule tessellate_samples:
    """Features and truth labels of every cell in a batch."""
    input:
        samples=SAMPLES,
    output:
        cells=CELLS,
    log:
        "results/logs/tessellate_samples/{scenario}/rho{rho}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(tessellating_cost),
    params:
        settings=scenario_params,
        engine=STUDY["engine"],
        code=code_of("tessellate_samples"),
    script:
        "../scripts/tessellate_samples.py"


rule outline_cells:
    """The polygons of pseudo-experiment 0: its cells in 2D, their sections in 3D."""
    input:
        sample=expand(SAMPLES, first=0, last=0, allow_missing=True)[0],
    output:
        polygons=POLYGONS,
    log:
        "results/logs/outline_cells/{scenario}/rho{rho}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(outlining_cost),
    params:
        settings=lambda wildcards: sample_settings(SCENARIOS[wildcards.scenario], "slices"),
        engine=STUDY["engine"],
        code=code_of("outline_cells"),
    script:
        "../scripts/outline_cells.py"

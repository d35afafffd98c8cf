# The pseudo-experiments and their Voronoi cells.


rule generate_samples:
    """The points of a batch of pseudo-experiments."""
    input:
        unpack(source_rows),
    output:
        samples=SAMPLES,
    log:
        "results/logs/generate_samples/{scenario}/rho{rho}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(sampling_cost),
    params:
        settings=scenario_params,
        seed=STUDY["seed"],
        code=code_of("paper/samples", without=other_samplers),
    script:
        "../../scripts/paper/samples.py"


rule generate_slices:
    """Signal events on planes of fixed xi_13."""
    output:
        sample=SLICE_SAMPLE,
    log:
        "results/logs/generate_slices.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=sample_settings(SCENARIOS["samosa"], "slices", "slice_events"),
        seed=STUDY["seed"],
        code=code_of("paper/samples", without=other_samplers),
    script:
        "../../scripts/paper/samples.py"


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
        code=code_of("paper/cells", without=other_samplers),
    script:
        "../../scripts/paper/cells.py"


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
        code=code_of("paper/cells", without=other_samplers),
    script:
        "../../scripts/paper/cells.py"

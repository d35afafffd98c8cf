rule count_variables:
    """Edge and bulk cells in fine bins of each variable, and a summary of each experiment."""
    input:
        cells=cell_batches,
    output:
        counts=VARIABLE_COUNTS,
        experiments=EXPERIMENTS,
    log:
        "results/logs/count_variables/{scenario}/rho{rho}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(counting_cost),
    params:
        code=code_of("count_variables"),
    script:
        "../scripts/count_variables.py"


rule count_plane:
    """Edge and bulk cells in one binning of the (relative_volume, rsd) plane."""
    input:
        cells=cell_batches,
    output:
        counts=PLANE_COUNTS,
    log:
        "results/logs/count_plane/{scenario}/rho{rho}/bins{bins}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(lambda wildcards: counting_cost(wildcards) + plane_cost(wildcards)),
    params:
        plane=lambda wildcards: SCENARIOS[wildcards.scenario]["plane"],
        code=code_of("count_plane"),
    script:
        "../scripts/count_plane.py"

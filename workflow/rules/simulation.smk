rule compile_process:
    """MadGraph's gridpack for a process: its compiled code and its integration grids."""
    output:
        gridpack=GRIDPACK,
        provenance=GRIDPACK_PROVENANCE,
    log:
        "results/logs/compile_process/{process}.log",
    conda:
        GENERATOR_ENVIRONMENT["madgraph"]
    threads: 1
    resources:
        **resources_for(Cost(500, 240)),
    params:
        step="compile_process",
        settings=gridpack_settings,
    shell:
        RUN_GENERATOR


rule generate_partons:
    """A batch of MadGraph's events."""
    input:
        gridpack_files,
    output:
        partons=LEVEL_EVENTS["partons"],
        provenance=LEVEL_PROVENANCE["partons"],
    log:
        "results/logs/generate_partons/{sample}/{batch}.log",
    conda:
        GENERATOR_ENVIRONMENT["madgraph"]
    threads: 1
    resources:
        **resources_for(batch_cost(SIMULATION, 0.02)),
    params:
        step="generate_partons",
        settings=batch_settings("madgraph", events=SIMULATION["batch_events"]),
    shell:
        RUN_GENERATOR


use rule generate_partons as generate_source with:
    output:
        partons=MADGRAPH_EVENTS,
        provenance=MADGRAPH_EVENTS.replace(".lhe.gz", ".json"),
    log:
        "results/logs/generate_source/{pool}/{batch}.log",
    resources:
        **resources_for(batch_cost(STUDY["madgraph"], 0.005)),
    params:
        step="generate_partons",
        settings=batch_settings("madgraph", events=STUDY["madgraph"]["batch_events"]),


rule compile_shower:
    """The short program that runs Pythia."""
    input:
        ancient(SHOWER_SOURCE),
    output:
        SHOWER_PROGRAM,
    log:
        "results/logs/compile_shower.log",
    conda:
        GENERATOR_ENVIRONMENT["pythia"]
    threads: 1
    resources:
        **resources_for(Cost(700, 20)),
    params:
        step="compile_shower",
        settings=lambda wildcards: json.dumps({}),
        source=checksums([SHOWER_SOURCE]),
    shell:
        RUN_GENERATOR


rule shower_partons:
    """A batch through Pythia's shower and hadronisation."""
    input:
        program=SHOWER_PROGRAM,
        partons=LEVEL_EVENTS["partons"],
        provenance=LEVEL_PROVENANCE["partons"],
    output:
        hepmc=temp(HEPMC),
        objects=LEVEL_EVENTS["shower"],
        recoiled=RECOILED,
        provenance=LEVEL_PROVENANCE["shower"],
    log:
        "results/logs/shower_partons/{sample}/{batch}.log",
    priority: 1
    conda:
        GENERATOR_ENVIRONMENT["pythia"]
    threads: 1
    resources:
        **resources_for(batch_cost(SIMULATION, 0.03)),
    params:
        step="shower_partons",
        settings=batch_settings("pythia"),
    shell:
        RUN_GENERATOR


rule simulate_detector:
    """A batch through Delphes. It goes first, so that the large HepMC files do not pile up."""
    input:
        hepmc=HEPMC,
        provenance=LEVEL_PROVENANCE["shower"],
    output:
        objects=LEVEL_EVENTS["detector"],
        provenance=LEVEL_PROVENANCE["detector"],
    log:
        "results/logs/simulate_detector/{sample}/{batch}.log",
    priority: 2
    conda:
        GENERATOR_ENVIRONMENT["delphes"]
    threads: 1
    resources:
        **resources_for(batch_cost(SIMULATION, 0.02)),
    params:
        step="simulate_detector",
        settings=batch_settings("delphes", card=SIMULATION["card"]),
        card=checksums(card_files(SIMULATION["card"])),
    shell:
        RUN_GENERATOR


rule match_truth:
    """Which jet and which leptons came from the cascade, in a file apart from the events."""
    input:
        **LEVEL_EVENTS,
        recoiled=RECOILED,
    output:
        truth=TRUTH,
    log:
        "results/logs/match_truth/{sample}/{batch}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(batch_cost(SIMULATION, 0.0002)),
    params:
        code=code_of("match_truth"),
    script:
        "../scripts/match_truth.py"


rule pack_example:
    """One of the two files of the package's example. No default target needs this."""
    input:
        unpack(example_files),
    output:
        root=EXAMPLE,
    log:
        "results/logs/pack_example/{sample}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(Cost(200, 10)),
    params:
        code=code_of("pack_example"),
    script:
        "../scripts/pack_example.py"

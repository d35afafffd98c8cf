rule compile_process:
    """MadGraph's gridpack for a process: its compiled code and its integration grids."""
    output:
        gridpack=GRIDPACK,
        provenance=PROCESS_PROVENANCE,
    log:
        "results/logs/compile_process/{process}.log",
    wildcard_constraints:
        process=names_for(PROCESS_REQUESTS, by_madgraph=True),
    conda:
        GENERATOR_ENVIRONMENT["madgraph"]
    threads: 1
    resources:
        **resources_for(Cost(500, 400)),
    params:
        step="compile_process",
        settings=process_settings,
    shell:
        RUN_GENERATOR


rule generate_partons:
    """A batch of MadGraph's events."""
    input:
        process_files(GRIDPACK),
    output:
        partons=LEVEL_EVENTS["partons"],
        provenance=LEVEL_PROVENANCE["partons"],
    log:
        "results/logs/generate_partons/{sample}/{batch}.log",
    wildcard_constraints:
        sample=names_for(SAMPLE_REQUESTS, by_madgraph=True),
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


rule integrate_spectrum:
    """A spectrum file as Pythia is given it, and its cross section."""
    input:
        PROGRAM.format(program="sparticles"),
    output:
        spectrum=SPECTRUM,
        provenance=PROCESS_PROVENANCE,
    log:
        "results/logs/integrate_spectrum/{process}.log",
    wildcard_constraints:
        process=names_for(PROCESS_REQUESTS, by_madgraph=False),
    conda:
        GENERATOR_ENVIRONMENT["pythia"]
    threads: 1
    resources:
        **resources_for(Cost(500, 120)),
    params:
        step="integrate_spectrum",
        settings=process_settings,
    shell:
        RUN_GENERATOR


rule generate_sparticles:
    """A batch of a whole spectrum's events, from Pythia."""
    input:
        PROGRAM.format(program="sparticles"),
        process_files(SPECTRUM),
    output:
        partons=LEVEL_EVENTS["partons"],
        provenance=LEVEL_PROVENANCE["partons"],
    log:
        "results/logs/generate_sparticles/{sample}/{batch}.log",
    wildcard_constraints:
        sample=names_for(SAMPLE_REQUESTS, by_madgraph=False),
    conda:
        GENERATOR_ENVIRONMENT["pythia"]
    threads: 1
    resources:
        **resources_for(batch_cost(SIMULATION, 0.01)),
    params:
        step="generate_sparticles",
        settings=batch_settings("sparticles", events=SIMULATION["batch_events"]),
    shell:
        RUN_GENERATOR


for program in "shower", "sparticles", "jets":

    rule:
        """One of the short programs that run Pythia."""
        name:
            f"compile_{program}"
        input:
            ancient(PROGRAM_SOURCE.format(program=program)),
        output:
            PROGRAM.format(program=program),
        log:
            f"results/logs/compile_{program}.log",
        conda:
            GENERATOR_ENVIRONMENT["pythia"]
        threads: 1
        resources:
            **resources_for(Cost(700, 20)),
        params:
            step="compile_program",
            settings=lambda wildcards: json.dumps({}),
            source=checksums([PROGRAM_SOURCE.format(program=program)]),
        shell:
            RUN_GENERATOR


rule shower_partons:
    """A batch through Pythia's shower and hadronisation, once for all the detectors."""
    input:
        program=PROGRAM.format(program="shower"),
        partons=LEVEL_EVENTS["partons"],
        provenance=LEVEL_PROVENANCE["partons"],
    output:
        **{name: temp(path) for name, path in SHOWERED.items()},
        recoiled=RECOILED,
        provenance=temp(SHOWERED_PROVENANCE),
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


rule make_minimum_bias:
    """The collisions that pile up."""
    output:
        MINIMUM_BIAS,
    log:
        "results/logs/make_minimum_bias.log",
    priority: 3
    conda:
        GENERATOR_ENVIRONMENT["delphes"]
    threads: 1
    resources:
        **resources_for(Cost(500, 20 + 0.04 * SIMULATION["minimum_bias_events"])),
    params:
        step="make_minimum_bias",
        settings=batch_settings(
            "minimum bias", events=SIMULATION["minimum_bias_events"], energy=SIMULATION["energy"]
        ),
    shell:
        RUN_GENERATOR


rule simulate_detector:
    """A batch through one detector. It goes first, so that the large HepMC files do not pile up."""
    input:
        PROGRAM.format(program="jets"),
        *SHOWERED.values(),
        SHOWERED_PROVENANCE,
        lambda wildcards: MINIMUM_BIAS if "pile_up" in detector_of(wildcards) else [],
    output:
        shower=LEVEL_EVENTS["shower"],
        shower_provenance=LEVEL_PROVENANCE["shower"],
        objects=LEVEL_EVENTS["detector"],
        provenance=LEVEL_PROVENANCE["detector"],
    log:
        "results/logs/simulate_detector{suffix}/{sample}/{batch}.log",
    priority: 2
    conda:
        GENERATOR_ENVIRONMENT["delphes"]
    threads: 1
    resources:
        **resources_for(detector_cost),
    params:
        step="simulate_detector",
        settings=detector_settings,
        card=lambda wildcards: checksums(card_files(detector_of(wildcards)["card"])),
    shell:
        RUN_GENERATOR


rule match_truth:
    """Which jets and which leptons came from the signal, in a file apart from the events."""
    input:
        **LEVEL_EVENTS,
        recoiled=RECOILED,
        provenance=LEVEL_PROVENANCE["detector"],
    output:
        truth=TRUTH,
    log:
        "results/logs/match_truth{suffix}/{sample}/{batch}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(batch_cost(SIMULATION, 0.0002)),
    params:
        code=code_of("simulation/events"),
    script:
        "../../scripts/simulation/events.py"


rule pack_example:
    """One of the files of the package's example. No default target needs this."""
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
        code=code_of("simulation/events"),
    script:
        "../../scripts/simulation/events.py"


for name in DETECTORS:

    rule:
        name:
            f"simulate_{name}_detector"
        input:
            simulated_files(name),

rule train_network:
    """The multiscale tagger's network for 2D or 3D cells."""
    output:
        network="results/tagger/{dimension,[23]}d.json",
    log:
        "results/logs/train_network/{dimension}d.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(training_cost),
    params:
        settings=lambda wildcards: STUDY["training"][f"in_{wildcards.dimension}d"],
        tagger="multiscale",
        seed=STUDY["seed"],
        step="train_network",
        code=code_of("validation/training"),
    script:
        "../../scripts/validation/training.py"


rule bundle_tagger:
    """Remake the model that `--tagger multiscale` uses. No default target needs this."""
    input:
        networks=expand("results/tagger/{dimension}d.json", dimension=[2, 3]),
    output:
        model="results/tagger/multiscale.json",
    log:
        "results/logs/bundle_tagger.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=STUDY["training"],
        seed=STUDY["seed"],
        step="bundle_tagger",
        code=code_of("validation/training"),
    script:
        "../../scripts/validation/training.py"


use rule train_network as train_blurred_network with:
    output:
        network="results/tagger/blurred/{dimension,[23]}d.json",
    log:
        "results/logs/train_blurred_network/{dimension}d.log",
    params:
        tagger="blurred",


use rule bundle_tagger as bundle_blurred with:
    input:
        networks=expand("results/tagger/blurred/{dimension}d.json", dimension=[2, 3]),
    output:
        model="results/tagger/blurred.json",
    log:
        "results/logs/bundle_blurred.log",


use rule train_network as train_signal_network with:
    output:
        network="results/tagger/signal/{dimension,[23]}d.json",
    log:
        "results/logs/train_signal_network/{dimension}d.log",
    params:
        settings=lambda wildcards: STUDY["training"][f"signal_in_{wildcards.dimension}d"],
        tagger="signal",


use rule bundle_tagger as bundle_signal with:
    input:
        networks=expand("results/tagger/signal/{dimension}d.json", dimension=[2, 3]),
    output:
        model="results/tagger/signal.json",
    log:
        "results/logs/bundle_signal.log",

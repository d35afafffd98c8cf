rule read_dataset_file:
    """One file of a user's dataset as a table: its own rows, or those selected from its events."""
    input:
        unpack(dataset_file),
    output:
        table=DATASET_PART,
    log:
        "results/logs/read_dataset_file/{dataset}/{part}.log",
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: reading_settings(DATASETS[wildcards.dataset]),
    script:
        "../scripts/read_dataset_file.py"


rule tag_dataset:
    """What `voroedge tag` does, on all of a dataset's files together."""
    input:
        parts=dataset_parts,
    output:
        table=DATASET_TABLE,
        picture=DATASET_PICTURE,
    log:
        "results/logs/tag_dataset/{dataset}.log",
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: tagging_settings(DATASETS[wildcards.dataset]),
    script:
        "../scripts/tag_dataset.py"

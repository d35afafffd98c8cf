rule read_dataset_file:
    """One file of a user's dataset as a table, or as a skim of its events."""
    input:
        unpack(dataset_file),
    output:
        part=DATASET_PART,
    log:
        "results/logs/read_dataset_file/{dataset}/{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(lambda wildcards: reading_cost([dataset_file(wildcards)["file"]])),
    params:
        settings=lambda wildcards: reading_settings(DATASETS[wildcards.dataset]),
        files=lambda wildcards: stamps(list(dataset_file(wildcards).values())),
        code=code_of("analysis/datasets"),
    script:
        "../../scripts/analysis/datasets.py"


rule tag_dataset:
    """What `voroedge tag` does, on all of a dataset's files together."""
    input:
        parts=dataset_parts,
    output:
        table=DATASET_TABLE,
        picture=report(
            DATASET_PICTURE,
            caption="../../report/dataset.rst",
            category="Datasets",
            labels={"dataset": "{dataset}"},
        ),
    log:
        "results/logs/tag_dataset/{dataset}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **resources_for(tagging_cost),
    params:
        settings=lambda wildcards: tagging_settings(DATASETS[wildcards.dataset]),
        reading=lambda wildcards: reading_settings(DATASETS[wildcards.dataset]),
        code=code_of("analysis/datasets", draws=True),
    script:
        "../../scripts/analysis/datasets.py"

# The files and costs of the jobs behind the target `datasets`.

from voroedge.analysis.datasets import parts_of, reading_settings, tagging_settings

DATASETS = STUDY["datasets"]
DATASET_PART = "results/datasets/{dataset}/parts/{part}"
DATASET_TABLE = "results/datasets/{dataset}/tagged.parquet"
DATASET_PICTURE = "results/datasets/{dataset}/tagged.png"
DATASET_RESULTS = expand([DATASET_TABLE, DATASET_PICTURE], dataset=list(DATASETS))


wildcard_constraints:
    dataset=r"[\w-]+",
    part=r"[\w-]+",


def dataset_file(wildcards):
    dataset = DATASETS[wildcards.dataset]
    files = {"file": parts_of(dataset["files"])[wildcards.part]}
    if isinstance(dataset.get("branches"), str):
        files["branches"] = dataset["branches"]
    return files


def dataset_parts(wildcards):
    return expand(
        DATASET_PART, part=list(parts_of(DATASETS[wildcards.dataset]["files"])), **wildcards
    )


def dataset_sources():
    maps = [one["branches"] for one in DATASETS.values() if isinstance(one.get("branches"), str)]
    return [path for one in DATASETS.values() for path in one["files"]] + maps


def tagging_cost(wildcards):
    """For each GB of files, which at worst are bare Parquet columns: 50 million points."""
    gigabytes = sum(map(os.path.getsize, DATASETS[wildcards.dataset]["files"])) / 1e9
    return Cost(750, 20) + Cost(min(75_000 * gigabytes, 8000), 1000 * gigabytes)

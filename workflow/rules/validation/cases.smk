# The files, settings and costs of the jobs behind the target `extensions`.

from voroedge.validation.extensions.cases import (
    EVENTS_IN_A_PART,
    all_cases,
    cascade_sample,
    tagger_jobs,
    ttbar_parts,
)

EXTENSIONS = STUDY["extensions"]
CASES = all_cases(STUDY)
TTBAR_ROWS = "results/extensions/ttbar/{part}.parquet"
TRIALS = "results/extensions/trials/{task}/{case}/{first}-{last}.parquet"
TOPICS = ["taggers", "significance", "masses", "detector"]
TOPIC_TABLE = "results/extensions/{topic}.csv"
FAR_TAIL = "results/extensions/far_tail.csv"
EXTENSION_RESULTS = [
    FAR_TAIL,
    *expand(TOPIC_TABLE, topic=TOPICS),
    *expand("results/extensions/{topic}.{format}", topic=[*TOPICS, "fit"], format=["pdf", "png"]),
]
EXTENSION_MANIFEST = "results/extensions/manifest.json"
TTBAR_FILES = {"pythia": [], "bundled": [BUNDLED_TTBAR]}.get(
    str(EXTENSIONS["ttbar"]), EXTENSIONS["ttbar"]
)
FIT_EXAMPLE = {"sample": cascade_sample(STUDY, "uniform", EXTENSIONS["detector"]["rho"]["uniform"])}


wildcard_constraints:
    z_jets=r"\d+",
    topic="taggers|significance|masses|detector",
    case=r"[\w.+]+",
    spectrum="|".join(STUDY["simulation"]["samples"]),
    tagger="rsd|multiscale|blurred|signal",


def ttbar_request(wildcards):
    left = EXTENSIONS["ttbar_events"] - int(wildcards.part) * EVENTS_IN_A_PART
    return {"events": min(left, EVENTS_IN_A_PART), "energy": STUDY["pythia"]["energy"]}


def trials_of(task, names=None):
    return [
        TRIALS.format(task=task, case=name, **batch)
        for name, case in CASES[task].items()
        if names is None or name in names
        for batch in batch_ranges(case["experiments"], case["batch_size"])
    ]


def case_of(task):
    """Without its number of experiments where that changes no row, so that batches are reused."""

    def settings(wildcards):
        case = CASES[task][wildcards.case]
        is_needed = case["labels"].get("against") == "sample"
        return {key: value for key, value in case.items() if key != "experiments" or is_needed}

    return settings


def ttbar_of(case):
    is_ttbar = case["sample"].get("background") == "ttbar"
    return expand(TTBAR_ROWS, part=range(ttbar_parts(EXTENSIONS) * is_ttbar))


def ttbar_for(task):
    return lambda wildcards: ttbar_of(CASES[task][wildcards.case])


def case_cost(case, count, each):
    """each: for a million points in one pseudo-experiment; a significance makes many of those."""
    sample = case["sample"]
    events = sample.get("background_events") or sample.get("points")
    size = 2.5 * (events or sample["scenario"]["events"]) / 1e6
    rows = Cost(300, 3) * (EXTENSIONS["ttbar_events"] / 1e6 if ttbar_of(case) else 0)
    seconds = each.seconds * size * count * min(case.get("nulls", 1), 300)
    return Cost(each.megabytes * size, seconds) + rows


def trials_cost(task, each):
    return lambda wildcards: case_cost(
        CASES[task][wildcards.case], len(experiments_in(wildcards)), each
    )


def taggers_cost(names):
    cases = [CASES["taggers"][name] for name in names]
    costs = [case_cost(case, case["experiments"], Cost(10_000, 60)) for case in cases]
    return Cost(max(one.megabytes for one in costs), sum(one.seconds for one in costs))


def topic_tables(wildcards):
    table, topic = TOPIC_TABLE.format(**wildcards), wildcards.topic
    rows = {"rows": trials_of(topic)} if topic in ("significance", "masses") else {}
    return rows if topic == "significance" else {"table": table, **rows}


def training_cost(wildcards):
    """For each thousand samples."""
    settings = STUDY["training"][f"in_{wildcards.dimension}d"]
    cost = Cost(1700, 130 + 5 * settings["epochs"]) * (settings["samples"] / 1000)
    return cost if wildcards.dimension == "3" else cost * (1 / 3)

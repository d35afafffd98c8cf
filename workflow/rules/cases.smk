# The files, settings and costs of the jobs behind the target `extensions`.

from voroedge.study.extensions.cases import EVENTS_IN_A_PART, all_cases, cascade_sample, ttbar_parts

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


def ttbar_request(wildcards):
    left = EXTENSIONS["ttbar_events"] - int(wildcards.part) * EVENTS_IN_A_PART
    return {"events": min(left, EVENTS_IN_A_PART), "energy": STUDY["pythia"]["energy"]}


def trials_of(task):
    return [
        TRIALS.format(task=task, case=name, **batch)
        for name, case in CASES[task].items()
        for batch in batch_ranges(case["experiments"], case["batch_size"])
    ]


def case_of(task):
    """Without its number of experiments where that changes no row, so that batches are reused."""

    def settings(wildcards):
        case = CASES[task][wildcards.case]
        is_needed = case["labels"].get("against") == "sample"
        return {key: value for key, value in case.items() if key != "experiments" or is_needed}

    return settings


def ttbar_for(task):
    def files(wildcards):
        is_ttbar = CASES[task][wildcards.case]["sample"].get("background") == "ttbar"
        return expand(TTBAR_ROWS, part=range(ttbar_parts(EXTENSIONS) * is_ttbar))

    return files


def trials_cost(task, each):
    """each: for a million points in one pseudo-experiment; a significance makes many of those."""

    def cost(wildcards):
        case = CASES[task][wildcards.case]
        sample, count = case["sample"], len(experiments_in(wildcards))
        events = sample.get("background_events") or sample.get("points")
        size = 2.5 * (events or sample["scenario"]["events"]) / 1e6
        rows = Cost(300, 3) * (
            EXTENSIONS["ttbar_events"] / 1e6 if ttbar_for(task)(wildcards) else 0
        )
        seconds = each.seconds * size * count * min(case.get("nulls", 1), 300)
        return Cost(each.megabytes * size, seconds) + rows

    return cost


def topic_tables(wildcards):
    table, topic = TOPIC_TABLE.format(**wildcards), wildcards.topic
    rows = {"rows": trials_of(topic)} if topic in ("significance", "masses") else {}
    return rows if topic == "significance" else {"table": table, **rows}

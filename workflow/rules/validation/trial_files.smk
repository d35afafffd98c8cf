# The cases of the trials: their files, their batches and their costs.

import math

from voroedge.validation.cases.collider import collider_cases
from voroedge.validation.cases.extensions import cascade_sample, extension_cases

EXTENSIONS, COLLIDER = STUDY["extensions"], STUDY["collider"]
# By the folder of their rows, their topic and their name.
CASES = {
    folder: {topic: {case.name: case for case in own} for topic, own in cases(STUDY).items()}
    for folder, cases in {"extensions": extension_cases, "collider/steps": collider_cases}.items()
}
TRIALS = "results/{folder}/trials/{topic}/{case}/{first}-{last}.parquet"
SELECTED = "results/collider/steps/selected/{selection}/{sample}.root"
TTBAR_ROWS = "results/extensions/ttbar/{part}.parquet"
TTBAR_FILES = {"pythia": [], "bundled": [BUNDLED_TTBAR]}.get(
    str(EXTENSIONS["ttbar"]), EXTENSIONS["ttbar"]
)
EVENTS_IN_A_PART = 200_000
# The memory of a job, and the time of one pseudo-experiment. For the target `extensions` they are
# for a million points, and a significance makes many pseudo-experiments of its own.
TRIAL_COSTS = {
    "taggers": Cost(10_000, 60),
    "significance": Cost(2500, 5),
    "masses": Cost(5000, 300),
    "far_tail": Cost(400, 30 + EXTENSIONS["significance"]["far_tail"]["nulls"] / 400),
    "small_fits": Cost(800, 30 * COLLIDER["fits"]["samples"]),
    "compared_fits": Cost(800, 30 * COLLIDER["fits"]["samples"]),
    "series": Cost(800, 500),
    "large_fits": Cost(1000, 300),
    "null_fits": Cost(800, 3),
    "searches": Cost(700, 15),
    "false_alarms": Cost(900, 4),
    "edges": Cost(700, 10),
    "chain_power": Cost(900, 200),
    "chain_nulls": Cost(700, 4),
    "limit_coverage": Cost(700, 20),
    "limit_gains": Cost(900, 300),
    "projections": Cost(900, 600),
}


def selection_name(case):
    own = {"detector": DEFAULT, **case.selection}
    name = "-".join([own.pop("detector"), *(f"{key}_{own[key]}" for key in sorted(own))])
    return re.sub(r"[^\w.+-]+", "_", name)


SELECTIONS = {
    selection_name(case): case.selection
    for cases in CASES["collider/steps"].values()
    for case in cases.values()
}


wildcard_constraints:
    folder="|".join(CASES),
    topic=r"\w+",
    case=r"[\w.+/-]+",
    selection=r"[\w.+-]+",


def case_of(wildcards):
    return CASES[wildcards.folder][wildcards.topic][wildcards.case]


def trials_of(*topics):
    return [
        TRIALS.format(folder=folder, topic=topic, case=name, **batch)
        for topic in topics
        for folder, cases in CASES.items()
        for name, case in cases.get(topic, {}).items()
        for batch in batch_ranges(case.experiments, case.batch_size)
    ]


def detector_files(samples):
    return [path for name in samples for path in batches_of(name, LEVEL_EVENTS["detector"])]


def case_files(wildcards):
    case = case_of(wildcards)
    if wildcards.folder == "extensions":
        is_generated = EXTENSIONS["ttbar"] == "pythia"
        parts = math.ceil(EXTENSIONS["ttbar_events"] / EVENTS_IN_A_PART) if is_generated else 1
        return expand(TTBAR_ROWS, part=range(parts)) if case.events else []
    if wildcards.topic in ("false_alarms", "chain_power", "chain_nulls"):  # They select their own.
        return detector_files(case.events)
    return expand(SELECTED, selection=selection_name(case), sample=case.events)


def shared_files(sample, detector):
    """The batches that go through every detector, since a Gini value depends on their number."""
    count = min(len(plan.sample_batches(STUDY, sample, name)) for name in DETECTORS)
    return batches_of(sample, LEVEL_EVENTS["detector"], detector=detector)[:count]


def selection_files(selection, sample):
    detector = selection.get("detector", DEFAULT)
    if selection.get("is_shared"):
        return shared_files(sample, detector)
    return batches_of(sample, LEVEL_EVENTS["detector"], detector=detector)


def selection_cuts(wildcards):
    own = SELECTIONS[wildcards.selection]
    return {key: own[key] for key in sorted(own.keys() - {"detector", "is_shared"})}


def ttbar_request(wildcards):
    left = EXTENSIONS["ttbar_events"] - int(wildcards.part) * EVENTS_IN_A_PART
    return {"events": min(left, EVENTS_IN_A_PART), "energy": STUDY["pythia"]["energy"]}


def trial_code(wildcards):
    """That of the case's own measure, so that a change to one method reruns no other's trials."""
    source = case_of(wildcards).measure.rpartition(".")[0]
    return fingerprint(module_file(f"voroedge.validation.{source}"))


def trial_cost(wildcards):
    case, each = case_of(wildcards), TRIAL_COSTS[wildcards.topic]
    count = len(experiments_in(wildcards))
    if wildcards.topic not in ("taggers", "significance", "masses"):
        return Cost(each.megabytes, each.seconds * count)
    megabytes = seconds = 0
    for one in case.settings.get("samples", [case.settings]):
        sample = one["sample"]
        events = sample.get("background_events") or sample.get("points")
        size = 2.5 * (events or sample["scenario"]["events"]) / 1e6
        megabytes = max(megabytes, each.megabytes * size)
        seconds += (
            each.seconds * size * one.get("experiments", count) * min(one.get("nulls", 1), 300)
        )
    rows = Cost(300, 3) * (EXTENSIONS["ttbar_events"] / 1e6 if case.events else 0)
    return Cost(megabytes, seconds) + rows


def training_cost(wildcards):
    """For each thousand samples."""
    settings = STUDY["training"][f"in_{wildcards.dimension}d"]
    cost = Cost(1700, 130 + 5 * settings["epochs"]) * (settings["samples"] / 1000)
    return cost if wildcards.dimension == "3" else cost * (1 / 3)

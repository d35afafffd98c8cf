"""From the config to what is run: for each task, its cases by name.

A case has a `sample` to draw, its `labels` in the tables, a number of `experiments`, a
`batch_size`, and the task's own settings.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from voroedge.paper.scenarios.kinds import sample_settings

Case = dict[str, Any]
Config = Mapping[str, Any]

EVENTS_IN_A_PART = 200_000
_TOYS = ("line", "circle", "sphere", "enhanced_sphere")
# What each background of the null samples is judged against.
_NULLS = [
    ("uniform", "uniform"),
    ("uniform", "smooth"),
    ("falling", "smooth"),
    ("falling", "twin"),
    ("ttbar", "smooth"),
    ("ttbar", "sample"),
]


def all_cases(config: Config) -> dict[str, dict[str, Case]]:
    tasks = {"taggers": _taggers, "significance": _significances, "masses": _fits}
    return {
        task: {"_".join(map(str, case["labels"].values())): case for case in cases(config)}
        for task, cases in tasks.items()
    }


def tagger_jobs(cases: Mapping[str, Case]) -> dict[str, list[str]]:
    """The names of the cases that share a job, since one alone may take less than its start."""
    jobs: dict[str, list[str]] = {}
    for name, case in cases.items():
        group, sample = case["labels"]["group"], case["labels"]["sample"]
        kin = case["sample"]["shape"] if group == "shapes" else sample
        is_small = group == "scenarios" and sample != "ttbar"
        jobs.setdefault(group if is_small else f"{group}_{kin}", []).append(name)
    return jobs


def ttbar_parts(settings: Config) -> int:
    """Pythia's events are made in several jobs."""
    is_generated = settings["ttbar"] == "pythia"
    return math.ceil(settings["ttbar_events"] / EVENTS_IN_A_PART) if is_generated else 1


def cascade_sample(config: Config, background: str, rho: float, **changes: Any) -> Case:
    """The study's susy scenario, or over ttbar its folded one."""
    scenario = config["scenarios"]["ttbar" if background == "ttbar" else "susy"]
    sample = {key: scenario[key] for key in ("masses", "background_events", "box_size")}
    return (
        {"kind": "cascade", "background": background, "rho": rho, "detector": {}} | sample | changes
    )


def _case(
    group: str, name: str, sample: Case, experiments: int, batch_size: int, **settings: Any
) -> Case:
    labels = {"group": group, "sample": name, "rho": sample["rho"], **settings.pop("labels", {})}
    sizes = {"experiments": experiments, "batch_size": batch_size}
    return {"labels": labels, "sample": sample, **sizes, **settings}


def _detectors(
    config: Config, experiments: int, batch_size: int, **settings: Any
) -> Iterator[Case]:
    scan = config["extensions"]["detector"]
    for background, name in itertools.product(("uniform", "ttbar"), scan["scan"]):
        detector = config["extensions"]["detectors"][name]
        sample = cascade_sample(config, background, scan["rho"][background], detector=detector)
        labels = {"detector": name}
        yield _case(
            "detector", background, sample, experiments, batch_size, labels=labels, **settings
        )


def _taggers(config: Config) -> Iterator[Case]:
    """One batch a case, since the Gini is that of all its cells together."""
    settings, scenarios = config["extensions"]["taggers"], config["scenarios"]
    count = settings["experiments"]
    for name, rho in itertools.product(settings["spectra"], settings["rho"]):
        spectrum = config["extensions"]["spectra"][name]
        yield _case(
            "spectra", name, cascade_sample(config, "uniform", rho, **spectrum), count, count
        )
    for name in settings["scenarios"]:
        rho = scenarios[name]["figure_rho"]
        sample = {"kind": "study", "rho": rho}
        sample["scenario"] = sample_settings(scenarios[name])
        many = count * (20 if name in _TOYS[:2] else 1)
        sample = cascade_sample(config, name, rho) if name == "ttbar" else sample
        yield _case("scenarios", name, sample, many, many)
    shapes = settings["shapes"]
    keys = "shape", "dimension", "profile", "rho"
    for values in itertools.product(*(shapes[key] for key in keys)):
        sample = {"kind": "shape", **dict(zip(keys, values, strict=True))}
        sample["points"] = shapes[f"points_in_{sample['dimension']}d"]
        yield _case(
            "shapes", "{shape}_{dimension}d_{profile}".format(**sample), sample, count, count
        )
    count = config["extensions"]["detector"]["experiments"]
    yield from _detectors(config, count, count)


def _significances(config: Config) -> Iterator[Case]:
    nulls, signal = (config["extensions"]["significance"][key] for key in ("no_signal", "signal"))
    for background, against in _NULLS:
        sample = cascade_sample(config, background, 1, background_events=nulls["points"])
        settings = {"labels": {"against": against}, "nulls": nulls["nulls"]}
        yield _case("no_signal", background, sample, nulls["experiments"], 50, **settings)
    large = config["extensions"]["significance"]["large_ttbar"]
    sample = cascade_sample(config, "ttbar", 1)
    for against in "smooth", "sample":
        settings = {"labels": {"against": against}, "nulls": large["nulls"]}
        yield _case("large_ttbar", "ttbar", sample, large["experiments"], 50, **settings)
    for rho, against in itertools.product(signal["rho"], ("uniform", "sample", "smooth")):
        sample = cascade_sample(config, "uniform", rho)
        settings = {"labels": {"against": against}, "nulls": signal["nulls"]}
        yield _case("signal", "uniform", sample, signal["experiments"], 5, **settings)
    scan = config["extensions"]["detector"]
    for case in _detectors(config, scan["experiments"], 5, nulls=scan["nulls"]):
        case["labels"]["against"] = "sample"
        yield case


def _fits(config: Config) -> Iterator[Case]:
    settings, scan = config["extensions"]["masses"], config["extensions"]["detector"]
    count = settings["experiments"]
    for rho in settings["rho"]:
        yield _case("methods", "uniform", cascade_sample(config, "uniform", rho), count, 10)
    for background in "uniform", "ttbar":
        yield _case("no_signal", background, cascade_sample(config, background, 1), count, 10)
    for name in settings["coverage"]["detectors"]:
        detector, count = (
            config["extensions"]["detectors"][name],
            settings["coverage"]["experiments"],
        )
        sample = cascade_sample(config, "ttbar", scan["rho"]["ttbar"], detector=detector)
        yield _case("coverage", "ttbar", sample, count, 20, labels={"detector": name})
    yield from _detectors(config, scan["experiments"], 10)

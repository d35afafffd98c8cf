"""The cases on idealised points, by the table that they go into: the target `extensions`."""

import itertools
from collections.abc import Iterator
from typing import Any

from voroedge.jobs.settings import Config
from voroedge.paper.scenarios.kinds import sample_settings
from voroedge.validation.trials import Case

# Their samples are small, so they get more pseudo-experiments.
_TOYS_IN_2D = ("line", "circle")
# What each background of the null samples is judged against.
_NULLS = [
    ("uniform", "uniform"),
    ("uniform", "smooth"),
    ("falling", "smooth"),
    ("falling", "twin"),
    ("ttbar", "smooth"),
    ("ttbar", "sample"),
]


def extension_cases(config: Config) -> dict[str, list[Case]]:
    far_tail = config["extensions"]["significance"]["far_tail"]
    return {
        "taggers": list(_taggers(config)),
        "significance": list(_significances(config)),
        "masses": list(_fits(config)),
        "far_tail": [
            Case("significance.far_tail.of_nulls", (against,), far_tail | {"against": against})
            for against in ("sample", "smooth")
        ],
    }


def cascade_sample(config: Config, background: str, rho: float, **changes: Any) -> Config:
    """The paper's scenario susy, or over ttbar its folded one."""
    scenario = config["scenarios"]["ttbar" if background == "ttbar" else "susy"]
    sample = {key: scenario[key] for key in ("masses", "background_events", "box_size")}
    if isinstance(sides := sample["box_size"], list):  # The trials are made in a cube.
        sample["box_size"] = max(sides)
    return (
        {"kind": "cascade", "background": background, "rho": rho, "detector": {}} | sample | changes
    )


def _labels(group: str, name: str, sample: Config, detector: str = "") -> Config:
    return {"group": group, "sample": name, "rho": float(sample["rho"]), "detector": detector}


def _events(sample: Config) -> list[str]:
    return ["ttbar"] if sample.get("background") == "ttbar" else []


def _behind_detectors(config: Config) -> Iterator[tuple[str, Config]]:
    scan = config["extensions"]["detector"]
    for background, name in itertools.product(("uniform", "ttbar"), scan["scan"]):
        detector = config["extensions"]["detectors"][name]
        yield name, cascade_sample(config, background, scan["rho"][background], detector=detector)


def _taggers(config: Config) -> Iterator[Case]:
    """Related samples share a case, since one alone may take less time than a job's start."""
    settings, scenarios = config["extensions"]["taggers"], config["scenarios"]
    related: dict[tuple[str, str], list[Config]] = {}

    def add(kin: str, labels: Config, sample: Config, count: int = settings["experiments"]) -> None:
        entry = {"labels": labels, "sample": sample, "experiments": count}
        related.setdefault((labels["group"], kin), []).append(entry)

    for name, rho in itertools.product(settings["spectra"], settings["rho"]):
        sample = cascade_sample(config, "uniform", rho, **config["extensions"]["spectra"][name])
        add(name, _labels("spectra", name, sample), sample)
    for name in settings["scenarios"]:
        rho, count = scenarios[name]["figure_rho"], settings["experiments"]
        if name == "ttbar":
            kin, sample = name, cascade_sample(config, name, rho)
        else:
            kin, sample = "small", {"kind": "study", "rho": rho}
            sample["scenario"] = sample_settings(scenarios[name])
        count *= 20 if name in _TOYS_IN_2D else 1
        add(kin, _labels("scenarios", name, sample), sample, count)
    shapes, keys = settings["shapes"], ("shape", "dimension", "profile", "rho")
    for values in itertools.product(*(shapes[key] for key in keys)):
        sample = {"kind": "shape", **dict(zip(keys, values, strict=True))}
        sample["points"] = shapes[f"points_in_{sample['dimension']}d"]
        name = "{shape}_{dimension}d_{profile}".format(**sample)
        add(sample["shape"], _labels("shapes", name, sample), sample)
    for name, sample in _behind_detectors(config):
        labels = _labels("detector", sample["background"], sample, name)
        add(sample["background"], labels, sample, config["extensions"]["detector"]["experiments"])
    for key, own in related.items():
        yield Case("taggers.trials.ginis", key, {"samples": own}, events=_events(own[0]["sample"]))


def _significances(config: Config) -> Iterator[Case]:
    def case(group: str, sample: Config, against: str, sizes: Config, *detector: str) -> Case:
        name, count = sample["background"], sizes["experiments"]
        key = "significance", group, name, str(sample["rho"]), *detector, against
        settings = {"sample": sample, "against": against, "nulls": sizes["nulls"]}
        if against == "sample":
            settings |= {"first_control": count, "has_rivals": group == "signal"}
        labels = _labels(group, name, sample, *detector) | {"against": against}
        batch_size = 50 if sample["rho"] == 1 else 5
        measure = "significance.trials.of_points"
        return Case(measure, key, settings, count, batch_size, labels, _events(sample))

    sizes = config["extensions"]["significance"]
    for background, against in _NULLS:
        points = sizes["no_signal"]["points"]
        sample = cascade_sample(config, background, 1, background_events=points)
        yield case("no_signal", sample, against, sizes["no_signal"])
    for against in "smooth", "sample":
        yield case("large_ttbar", cascade_sample(config, "ttbar", 1), against, sizes["large_ttbar"])
    for rho, against in itertools.product(sizes["signal"]["rho"], ("uniform", "sample", "smooth")):
        yield case("signal", cascade_sample(config, "uniform", rho), against, sizes["signal"])
    for name, sample in _behind_detectors(config):
        yield case("detector", sample, "sample", config["extensions"]["detector"], name)


def _fits(config: Config) -> Iterator[Case]:
    def case(group: str, sample: Config, count: int, *detector: str) -> Case:
        key = group, sample["background"], sample["rho"], *detector
        settings = {"sample": sample, "has_rivals": group == "methods"}
        labels = _labels(group, sample["background"], sample, *detector)
        return Case("masses.trials.of_points", key, settings, count, 10, labels, _events(sample))

    settings, scan = config["extensions"]["masses"], config["extensions"]["detector"]
    for rho in settings["rho"]:
        yield case("methods", cascade_sample(config, "uniform", rho), settings["experiments"])
    for background in "uniform", "ttbar":
        yield case("no_signal", cascade_sample(config, background, 1), settings["experiments"])
    for name in settings["coverage"]["detectors"]:
        detector = config["extensions"]["detectors"][name]
        sample = cascade_sample(config, "ttbar", scan["rho"]["ttbar"], detector=detector)
        yield case("coverage", sample, settings["coverage"]["experiments"], name)
    for name, sample in _behind_detectors(config):
        yield case("detector", sample, scan["experiments"], name)

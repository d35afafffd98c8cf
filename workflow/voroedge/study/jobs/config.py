"""Checking the study's config before any job runs."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from voroedge.core.documents import check_size
from voroedge.core.errors import InputError
from voroedge.inputs.cross_sections import refuse_unused
from voroedge.inputs.options import InputOptions
from voroedge.kinematics.cascade import Cascade
from voroedge.study.analyses.checks import analysis_faults, content_faults
from voroedge.study.analyses.settings import Analysis
from voroedge.study.processes.records import PROCESSES
from voroedge.study.scenarios.kinds import KINDS, build
from voroedge.study.scenarios.toys import Ball
from voroedge.study.simulation.plan import simulation_faults

Config = dict[str, Any]

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_TEXT_KEYS = ("files", "columns", "tree", "encoding", "card", "cuts", "require", "spectrum")
_EVENT_FILE_ENDINGS = (".lhe", ".gz", ".bz2", ".xz", ".root", ".lhco", ".hepmc")


def checked_config(raw: Mapping[str, Any], schema_path: str | Path) -> Config:
    """The config with its implied values filled in, or an InputError that names every bad key."""
    check_size(raw, "the config")
    config: Config = {key: _typed(value) for key, value in raw.items()}
    if isinstance(raw.get("sources"), Mapping):
        config["sources"] = {name: _listed(source) for name, source in raw["sources"].items()}
    for dataset in config["datasets"].values() if isinstance(config.get("datasets"), dict) else ():
        if isinstance(dataset, dict) and "files" in dataset:
            files = dataset["files"]
            dataset["files"] = _listed([files] if isinstance(files, str) else files)
    if isinstance(config.get("extensions"), dict) and "ttbar" in config["extensions"]:
        config["extensions"]["ttbar"] = _listed(config["extensions"]["ttbar"])
    if isinstance(config.get("scenarios"), dict):
        for name, settings in config["scenarios"].items():
            if name in KINDS and isinstance(settings, dict):
                settings.setdefault("kind", name)
    _list_sample_files(config.get("analyses"))
    simulation = config["simulation"] if isinstance(config.get("simulation"), dict) else {}
    dropped = [_drop_nulls(simulation.get(key)) for key in ("samples", "detectors")]

    validator = jsonschema.Draft202012Validator(read_schema(schema_path))
    _refuse([_described(error) for error in validator.iter_errors(config)])
    _drop_from_series(config["collider"]["fits"]["series"], *dropped)
    scenarios = config["scenarios"]
    scenarios["ttbar"]["masses"] = scenarios["susy"]["masses"]
    sources = {f"sources.{name}": source for name, source in config["sources"].items()}
    _refuse(
        [*_scenario_faults(scenarios), *_file_faults(sources), *_dataset_faults(config["datasets"])]
    )
    analyses = [Analysis(*one) for one in config["analyses"].items()]
    _refuse([f"analyses.{k.name}{one}" for k in analyses for one in analysis_faults(k, simulation)])
    for analysis in analyses:
        simulation["samples"] |= {name: one.request for name, one in analysis.points.items()}
    _refuse(
        [
            *_extension_faults(config["extensions"]),
            *simulation_faults(config),
            *_collider_faults(config),
        ]
    )

    # Signal alone: (signal + background) / background is infinite.
    scenarios["samosa"]["figure_rho"] = math.inf
    scenarios["ttbar"]["figure_rho"] = scenarios["ttbar"]["rho"]
    for settings in scenarios.values():
        if "experiments" in settings:
            settings["rho"].sort()
            settings.setdefault("figure_rho", settings["rho"][-1])
    return config


def refuse_unfit_files(analyses: Iterable[Analysis]) -> None:
    """Apart from the other checks, since this opens files, which a cluster's jobs need not redo."""
    _refuse([f"analyses.{one.name}{fault}" for one in analyses for fault in content_faults(one)])


def read_schema(path: str | Path) -> Config:
    """With the choices of process, which their records give."""
    schema: Config = yaml.safe_load(Path(path).read_bytes())
    samples = schema["properties"]["simulation"]["properties"]["samples"]
    process = samples["additionalProperties"]["properties"]["process"]
    process["enum"] = list(PROCESSES)
    process["description"] += f" One of {', '.join(f'`{name}`' for name in PROCESSES)}."
    return schema


def _drop_nulls(entries: Any) -> list[str]:
    """An overlay can only add to the defaults, so null is how it takes one away."""
    own = entries.items() if isinstance(entries, dict) else ()
    names = [name for name, one in own if one in (None, "null", "None")]
    for name in names:
        del entries[name]
    return names


def _drop_from_series(series: Config, samples: list[str], detectors: list[str]) -> None:
    """So that taking a default sample or detector away needs no further change."""
    for name, one in series.items():
        if one:
            one["spectra"] = [spectrum for spectrum in one["spectra"] if spectrum not in samples]
            series[name] = one if one["spectra"] and one.get("detector") not in detectors else None


def _list_sample_files(settings: Any) -> None:
    """A single name stands for a list of one."""
    for key, value in settings.items() if isinstance(settings, dict) else ():
        if key == "files" and isinstance(value, str):
            settings[key] = [value]
        _list_sample_files(value)


def _typed(value: Any) -> Any:
    """Numbers for numbers: `--config` hands nested ones over as text, as YAML does 2e4."""
    if isinstance(value, Mapping):
        return {key: item if key in _TEXT_KEYS else _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if value in ("True", "true", "False", "false"):
        return value.lower() == "true"
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        value = int(value) if value.strip().isdecimal() else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # As a number, NaN would pass every bound of the schema.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _listed(source: Any) -> Any:
    if isinstance(source, str) and source.lower().endswith(_EVENT_FILE_ENDINGS):
        source = [source]
    if isinstance(source, list):
        return [os.path.expanduser(path) if isinstance(path, str) else path for path in source]  # noqa: PTH111
    return source


def _described(error: Any) -> str:
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in error.path)
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        unknown = [f"{path}.{key}"[1:] for key in error.instance if key not in known]
        return f"{', '.join(unknown)}: unknown key; the keys here are {', '.join(known)}"
    hint = (
        ", nor a list of files" if error.validator == "enum" and path.startswith(".sources") else ""
    )
    return f"{path[1:] or 'top level'}: {error.message}{hint}"


def _refuse(faults: list[str]) -> None:
    if faults:
        raise InputError("\n  ".join(["the config is not valid:", *sorted(set(faults))]))


def _scenario_faults(scenarios: Config) -> Iterator[str]:
    for name, settings in scenarios.items():
        if name in KINDS and settings["kind"] != name:
            yield f"scenarios.{name}.kind: must be {name}; give another kind a name of its own"
        else:
            yield from (f"scenarios.{name}.{fault}" for fault in _faults(name, settings))


def _faults(name: str, settings: Config) -> Iterator[str]:
    if "figure_rho" in settings and settings["figure_rho"] not in settings["rho"]:
        yield f"figure_rho: {settings['figure_rho']} is not among rho {settings['rho']}"
    if "bins" in settings and settings.get("top_bins", 0) > settings["bins"][0] ** 2:
        yield f"top_bins: the first binning has only {settings['bins'][0] ** 2} bins"
    if settings.get("ll_ranges", []) != sorted(settings.get("ll_ranges", [])):
        yield f"ll_ranges: {settings['ll_ranges']} must rise"
    scenario = build(settings, rho=1)
    if isinstance(scenario, Ball) and settings["half_width"] < scenario.outer_radius:
        yield f"half_width: the box must hold the shell, of radius {scenario.outer_radius:.4f}"
    if "masses" not in settings:
        return
    try:
        endpoint = Cascade(*settings["masses"]).endpoints.max()
    except InputError as error:
        if settings["kind"] != "ttbar":
            yield f"masses: {error}"
        return
    size = settings.get("box_size", math.inf)
    if endpoint > size:
        yield f"box_size: {size} GeV^2 does not hold the masses' endpoint at {endpoint:.1f} GeV^2"
    for key in "slices", "ll_ranges":
        if max(settings.get(key, [0])) > size:
            yield f"{key}: {max(settings[key])} lies beyond box_size, {size}"


def _dataset_faults(datasets: Config) -> Iterator[str]:
    for name, dataset in datasets.items():
        yield from _file_faults({f"datasets.{name}.files": dataset["files"]})
        if any(lower >= upper for lower, upper in dataset.get("box", [])):
            yield f"datasets.{name}.box: each [low, high] must rise"
        for key in "require", "cross_section":
            try:
                options = InputOptions.among({key: dataset[key]} if key in dataset else {})
                refuse_unused(options.stated_cross_sections, map(Path, dataset["files"]))
            except InputError as error:
                yield f"datasets.{name}.{key}: {error}"


def _extension_faults(settings: Config) -> Iterator[str]:
    yield from _file_faults({"extensions.ttbar": settings["ttbar"]})
    for name, spectrum in settings["spectra"].items():
        faults = _faults(name, spectrum | {"kind": "susy"})
        yield from (f"extensions.spectra.{name}.{fault}" for fault in faults)
    for key, names, kind in (
        ("taggers.spectra", settings["taggers"]["spectra"], "spectra"),
        ("masses.coverage.detectors", settings["masses"]["coverage"]["detectors"], "detectors"),
        ("detector.scan", settings["detector"]["scan"], "detectors"),
    ):
        for name in set(names) - set(settings[kind]):
            yield f"extensions.{key}: {name} is not among extensions.{kind}"


def _collider_faults(config: Config) -> Iterator[str]:
    settings, samples = config["collider"], config["simulation"]["samples"]
    large = [one["spectrum"] for one in settings["fits"]["large"]]
    if len(set(large)) < len(large):
        yield "collider.fits.large: names a spectrum twice"
    for key, names, process in (
        ("spectra", settings["spectra"], "cascade"),
        ("background", [settings["background"]], "ttbar"),
        ("z_jets", [settings["z_jets"]], "z_jets"),
        ("fits.spectra", settings["fits"]["spectra"], "cascade"),
        ("fits.large", large, "cascade"),
        ("limits.spectrum", [settings["limits"]["spectrum"]], "cascade"),
    ):
        for name in names:
            if samples.get(name, {}).get("process") != process:
                yield f"collider.{key}: {name} is no {process} among simulation.samples"
            elif "bias" in samples[name]:
                yield f"collider.{key}: {name} is biased, and its events are taken unweighted here"
        yield from _design_faults(key, names, samples)
    named = settings["false_alarms"]["regions"].items()
    regions = {f"false_alarms.regions.{name}": one for name, one in named if one}
    for key, region in ({"region": settings["region"]} | regions).items():
        for name in set(region["backgrounds"]) - set(samples):
            yield f"collider.{key}.backgrounds: {name} is not among simulation.samples"
        for name in set(region.get("simulated", [])) - set(region["backgrounds"]):
            yield f"collider.{key}.simulated: {name} is not among its backgrounds"
        yield from _design_faults(f"{key}.backgrounds", region["backgrounds"], samples)
    for name, series in settings["fits"]["series"].items():
        yield from _series_faults(f"fits.series.{name}", series, config) if series else ()
    if max(settings["scan"]["rho"], default=1) > settings["rho"]:
        yield "collider.scan.rho: the scan thins the signal, so it cannot exceed collider.rho"


def _series_faults(key: str, series: Config, config: Config) -> Iterator[str]:
    samples, detector = config["simulation"]["samples"], series.get("detector")
    names = series["spectra"] + [config["collider"]["background"]] * bool(
        series.get("background_events")
    )
    if detector and detector not in config["simulation"]["detectors"]:
        yield f"collider.{key}.detector: {detector} is not among simulation.detectors"
    for name in names:
        if name not in samples:
            yield f"collider.{key}: {name} is not among simulation.samples"
        elif name in series["spectra"] and "masses" not in {**samples[name], **series}:
            yield f"collider.{key}: needs the true masses of {name}"
    yield from _design_faults(key, names, samples)


def _design_faults(key: str, names: list[str], samples: Config) -> Iterator[str]:
    for name in names:
        if samples.get(name, {}).get("use") == "design":
            yield f"collider.{key}: {name} is a design sample; published figures need test samples"


def _file_faults(sources: Config) -> Iterator[str]:
    seen: dict[Path, str] = {}
    for name, source in sources.items():
        for index, path in enumerate(source if isinstance(source, list) else []):
            key = f"{name}[{index}]"
            if not Path(path).is_file():
                yield f"{key}: there is no file {path}"
            elif seen.setdefault(Path(path).resolve(), key) != key:
                yield f"{key}: {path} is also {seen[Path(path).resolve()]}; no event is used twice"
